// The LCLint guide, figure 6: the errors of releasing.
#include "../annotated.h"

/*@only@*/ int *new_score(void);
extern /*@only@*/ int *best;

void wrong_lost(void)
{
    int *score = new_score();
    score = new_score(); // expect: leak
    free(score);
}

int wrong_used_after_release(/*@only@*/ int *score)
{
    free(score);
    return *score; // expect: use-after-free
}

/*@only@*/ int *wrong_not_its_to_give(/*@temp@*/ int *score)
{
    return score; // expect: annotation
}

void wrong_old_value_lost(/*@only@*/ int *score)
{
    best = score; // expect: leak
}

int right_replace(/*@only@*/ int *score)
{
    int old = *best;
    free(best);
    best = score;
    return old;
}
