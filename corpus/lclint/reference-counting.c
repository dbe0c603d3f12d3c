// The LCLint guide, figure 9: a function that returns a counted object must add a reference.
#include "../annotated.h"

typedef /*@refcounted@*/ struct {
    /*@refs@*/ int listeners;
    int pitch;
} *tone;

static tone tone_share(tone shared)
{
    shared->listeners++;
    return shared;
}

void tone_end(/*@killref@*/ tone ended)
{
    if (ended->listeners == 1)
        free(ended);
    else
        ended->listeners--;
}

tone right_higher(tone one, tone other)
{
    return tone_share(one->pitch > other->pitch ? one : other);
}

tone wrong_higher(tone one, tone other)
{
    if (one->pitch > other->pitch)
        return tone_share(one);
    return other; // expect: annotation
}
