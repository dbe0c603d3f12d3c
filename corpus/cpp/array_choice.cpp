// A choice between lvalues is an lvalue, and a string literal is one.
#include <cstdio>

static const char yes[] = "y", no[] = "n";
struct Point { int x, y; };
static Point origin;

const char *sign(bool negative) { return negative ? "-" : "+"; }
const char *word(bool negative) { return negative ? "minus" : "plus"; }
const char *answer(bool agreed) { return agreed ? yes : no; }
const char *mixed(bool agreed) { return agreed ? yes : "n"; }
const char *nested(int n) { return n < 0 ? "-" : n > 0 ? "+" : "0"; }
const char *checked(bool known) { return known ? "y" : throw 1; }
const Point &found(bool known) { return known ? origin : throw 1; }

const char *local(bool agreed) {
    const char maybe[] = "?";
    return agreed ? "y" : maybe; // expect: stack-escape
}
