// The objects that one exception loses make one warning.
void check(int n) { if (n < 0) throw n; }

void three(int n)
{
    int *a = new int, *b = new int, *c = new int;
    check(n); // expect: leak
    delete a;
    delete b;
    delete c;
}
