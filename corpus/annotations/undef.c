// A global that is `undef` in a function's list has no value as that begins, and must have one as it ends.
#include "../annotated.h"

static int speed;
static /*@only@*/ char *unit;

void right_start(void) /*@globals undef speed, undef unit@*/
{
    speed = 0;
    unit = copy("knots");
}

void wrong_read(void) /*@globals undef speed@*/
{
    speed = speed + 1; // expect: uninitialized
}

void wrong_left_undefined(void) /*@globals undef speed, undef unit@*/
{
    unit = copy("knots");
} // expect: uninitialized
