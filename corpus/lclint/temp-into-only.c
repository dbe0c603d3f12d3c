// Evans 1996, figure 4: a `temp` parameter replaces an `only` global, which loses one object and shares another.
#include "../annotated.h"

extern /*@only@*/ char *forecast;

void wrong_announce(/*@temp@*/ char *weather)
{
    forecast = weather; // expect: leak, annotation
}

void right_with_a_copy(/*@temp@*/ char *weather)
{
    free(forecast);
    forecast = copy(weather);
}

void right_taking_it(/*@only@*/ char *weather)
{
    free(forecast);
    forecast = weather;
}
