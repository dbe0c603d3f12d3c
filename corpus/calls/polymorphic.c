/* One function serves owners and borrowers alike. */
#include "../support.h"

static char *same(char *p)
{
    return p;
}

static char *upper(char *text)
{
    for (char *c = text; *c; c++)
        *c &= ~0x20;
    return text;
}

static void swap(char **a, char **b)
{
    char *spare = *a;
    *a = *b;
    *b = spare;
}

void passes_an_owner(void)
{
    free(same(upper(xstrdup("a"))));
}

void passes_a_borrower(void)
{
    char text[] = "a";
    use(same(upper(text)));
}

void ignores_the_result(void)
{
    char *p = xstrdup("a");
    upper(p);
    free(p);
}

void takes_the_result_for_a_copy(void)
{
    char *p = xstrdup("a");
    char *q = upper(p);
    free(p);
    free(q); // expect: double-free
}

void loses_what_came_back(void)
{
    char *p = same(xstrdup("a"));
    use(p);
} // expect: leak

void swaps_two_owners(void)
{
    char *a = xstrdup("a"), *b = xstrdup("b");
    swap(&a, &b);
    free(a);
    free(b);
}
