// Exits that no caller can tell apart differ in ownership. That is the callee's defect, and no caller is blamed.
#include "../support.h"

static void finish(char *job)
{
    if (rand() == 0)
        return; // expect: leak
    free(job);
}

static void forward(char *job, const char *name)
{
    if (*name)
        finish(job);
}

void hands_over(void)
{
    finish(xmalloc(8));
}

void hands_over_through_a_wrapper(void)
{
    forward(xmalloc(8), "name");
}

void forgets_to_hand_over(void)
{
    char *job = xmalloc(8);
    if (rand() == 0)
        return; // expect: leak
    finish(job);
}
