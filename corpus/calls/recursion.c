/* Functions that call themselves, or each other. */
#include "../support.h"

static char *make_after(int turns)
{
    return turns > 0 ? make_after(turns - 1) : malloc(8);
}

static void free_when_odd(char *p, unsigned n);

static void free_when_even(char *p, unsigned n)
{
    if (n == 0)
        free(p);
    else
        free_when_odd(p, n - 1);
}

static void free_when_odd(char *p, unsigned n)
{
    if (n == 0)
        free(p);
    else
        free_when_even(p, n - 1);
}

void balanced(int n)
{
    free_when_even(make_after(n), n);
}

void forgotten(int n)
{
    char *p = make_after(n);
    use(p);
} // expect: leak

void freed_again(int n)
{
    char *p = make_after(n);
    free_when_odd(p, n);
    free(p); // expect: double-free
}

char *repeat(int count)
{
    if (count <= 0)
        return xstrdup("");
    char *rest = repeat(count - 1);
    char *all = xmalloc(strlen(rest) + 2);
    sprintf(all, "x%s", rest);
    free(rest);
    return all;
}

char *repeat_and_lose(int count)
{
    if (count <= 0)
        return xstrdup("");
    char *rest = repeat_and_lose(count - 1);
    char *all = xmalloc(strlen(rest) + 2);
    sprintf(all, "x%s", rest);
    return all; // expect: leak
}
