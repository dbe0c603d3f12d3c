/* The situation of Heine and Lam (2006), Figure 6: violations with one cause make one warning. */
#include "../support.h"

void two_branches_forget(int mode)
{
    char *line = malloc(80);
    if (mode == 0) {
        use(line);
    } else if (mode == 1) {
        puts("skipped");
    } else {
        free(line);
    }
} // expect: leak

int two_returns_forget(int mode)
{
    char *line = malloc(80);
    if (mode == 0)
        return 1; // expect: leak
    if (mode == 1)
        return 2; // also
    free(line);
    return 0;
}

int two_causes(int mode)
{
    char *first = malloc(80);
    if (mode == 0)
        return 1; // expect: leak
    free(first);
    char *second = malloc(80);
    if (mode == 1)
        return 2; // expect: leak
    free(second);
    return 0;
}
