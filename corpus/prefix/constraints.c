// What a function needs of its inputs is tested at each call, under the guard that leads to the need.
#include <stdlib.h>

static long weight_or_one(const long *weight)
{
    if (!weight)
        return 1;
    return *weight; // also
}

long right_null(void)
{
    return weight_or_one(NULL);
}

long right_value(void)
{
    long weight = 3;
    return weight_or_one(&weight);
}

long wrong_no_value(void)
{
    long weight;
    return weight_or_one(&weight); // expect: uninitialized
}

long wrong_freed(long *weight)
{
    free(weight);
    return weight_or_one(weight); // expect: use-after-free
}
