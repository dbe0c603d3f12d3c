/* Both sides of a test, and early returns. */
#include "../support.h"

int null_owns_nothing(void)
{
    char *p = malloc(8);
    if (p == NULL)
        return -1;
    free(p);
    return 0;
}

void freed_on_both_sides(bool loud)
{
    char *p = malloc(8);
    if (loud) {
        use(p);
        free(p);
    } else {
        free(p);
    }
}

void allocated_on_one_side(bool wanted)
{
    char *p = NULL;
    if (wanted)
        p = malloc(8);
    if (p)
        free(p);
}

int early_return(int size)
{
    char *p = malloc(8);
    if (size < 0)
        return -1; // expect: leak
    free(p);
    return 0;
}

int second_allocation_fails(void)
{
    char *a = malloc(8);
    if (!a)
        return -1;
    char *b = malloc(8);
    if (!b)
        return -1; // expect: leak
    free(a);
    free(b);
    return 0;
}

int both_are_tested_at_once(void)
{
    char *a = malloc(8), *b = malloc(8);
    if (!a || !b) {
        free(a);
        free(b);
        return -1;
    }
    free(b);
    free(a);
    return 0;
}

void error_path_falls_through(bool failed)
{
    char *p = malloc(8);
    if (failed)
        free(p);
    free(p); // expect: double-free
}

void error_path_clears(bool failed)
{
    char *p = malloc(8);
    if (failed) {
        free(p);
        p = NULL;
    }
    free(p);
}
