namespace art {
struct Shape { void draw(); };
void Shape::draw() {
    int *points = new int[4];
    delete points;
}
}
