// An outcome has a guard: the inputs for which it can happen.
#include <stddef.h>

static int is_idle(int jobs)
{
    return jobs == 0 ? 1 : 0;
}

int right_mean(int total, int jobs)
{
    return is_idle(jobs) ? 0 : total / jobs;
}

int wrong_mean(int total)
{
    return total / is_idle(3); // expect: divide-by-zero
}

int right_constant(int total)
{
    return total / is_idle(0);
}
