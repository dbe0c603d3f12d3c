/* Two index expressions may name one element. */
#include "../support.h"

void may_be_equal(int i, int j)
{
    char *names[4];
    names[i] = xstrdup("a");
    names[j] = xstrdup("b"); // expect: leak escape
    free(names[i]);
    free(names[j]);
}

void differ(int i, int j)
{
    char *names[4];
    if (i == j)
        return;
    names[i] = xstrdup("a");
    names[j] = xstrdup("b");
    free(names[i]);
    free(names[j]);
}

void are_neighbours(int i)
{
    char *names[4];
    names[i] = xstrdup("a");
    names[i + 2] = xstrdup("b");
    free(names[i]);
    free(names[i + 2]);
}

void drops_two(char **names, int i, int j)
{
    free(names[i]);
    free(names[j]); // expect: double-free escape
    names[i] = names[j] = NULL;
}

void drops_each_in_turn(char **names, int i, int j)
{
    free(names[i]);
    names[i] = NULL;
    free(names[j]);
    names[j] = NULL;
}

void drops_two_after_clearing(char **names, int i, int j)
{
    char *one = names[i], *other = names[j];
    names[i] = names[j] = NULL;
    free(one);
    free(other); // expect: double-free escape
}
