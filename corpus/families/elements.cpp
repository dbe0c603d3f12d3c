// A callee releases the elements of an array or a vector.
// escapes: unchecked
#include <cstdlib>
#include <vector>

struct Point { int x, y; };

static void free_both(Point *pair[]) {
    for (int i = 0; i < 2; i++)
        free(pair[i]); // also
}

void right_same_family() {
    Point *pair[2];
    for (int i = 0; i < 2; i++)
        pair[i] = static_cast<Point *>(malloc(sizeof(Point)));
    free_both(pair);
}

void wrong_family() {
    Point *pair[2];
    for (int i = 0; i < 2; i++)
        pair[i] = new Point;
    free_both(pair); // expect: mismatched-free
}

static void release_each_its_own_way(Point *pair[]) {
    free(pair[0]);
    delete pair[1];
}

void right_mixed_families() {
    Point *pair[2];
    pair[0] = static_cast<Point *>(malloc(sizeof(Point)));
    pair[1] = new Point;
    release_each_its_own_way(pair);
}

static void free_or_delete(Point *pair[], bool from_malloc) {
    for (int i = 0; i < 2; i++)
        if (from_malloc)
            free(pair[i]);
        else
            delete pair[i];
}

void right_family_chosen_by_a_flag() {
    Point *pair[2];
    for (int i = 0; i < 2; i++)
        pair[i] = new Point;
    free_or_delete(pair, false);
}

static void free_or_delete(std::vector<Point *> &points, bool from_malloc) {
    for (Point *each : points)
        if (from_malloc)
            free(each);
        else
            delete each;
    points.clear();
}

void right_vector_whose_family_is_chosen_by_a_flag() {
    std::vector<Point *> points;
    points.push_back(new Point);
    free_or_delete(points, false);
}
