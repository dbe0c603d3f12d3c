// The paper's spelling of `notnull`, which Splint no longer knows.
#include "../annotated.h"

void stamp(/*@nonnull@*/ const char *date);

void right_argument(void)
{
    stamp("today");
}

void wrong_argument(void)
{
    stamp(NULL); // expect: null-dereference
}
