// What a path leaves behind: pointers to its own variables, and to what it freed.
#include <stdio.h>
#include <stdlib.h>

static const int *current;

const char *wrong_returns_local(int day)
{
    char name[8];
    snprintf(name, sizeof name, "d%d", day);
    return name; // expect: stack-escape
}

void wrong_leaves_in_global(void)
{
    int depth = 1;
    current = &depth;
} // expect: stack-escape

void wrong_leaves_in_output(int **slot)
{
    int depth = 1;
    *slot = &depth;
} // expect: stack-escape

void right_restores(void)
{
    const int *outer = current;
    int depth = 1;
    current = &depth;
    puts("inside");
    current = outer;
}

const char *right_returns_static(int day)
{
    static char name[8];
    snprintf(name, sizeof name, "d%d", day);
    return name;
}

char *wrong_returns_freed(char *text)
{
    free(text);
    return text; // expect: use-after-free
}
