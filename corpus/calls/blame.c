/* A faulty function is blamed once, and its callers not at all. */
#include "../support.h"

static int send(char *message, int channel)
{
    if (channel < 0)
        return 0; // expect: leak
    use(message);
    free(message);
    return 0;
}

void sends_one(int channel)
{
    send(xstrdup("one"), channel);
}

void sends_two(int channel)
{
    send(xstrdup("one"), channel);
    send(xstrdup("two"), channel);
}

static char *join(const char *a, const char *b)
{
    char *scratch = xstrdup(a);
    char *result = xmalloc(strlen(scratch) + strlen(b) + 1);
    strcat(strcpy(result, scratch), b);
    return result; // expect: leak
}

void joins(void)
{
    char *first = join("a", "b");
    char *second = join(first, "c");
    free(first);
    free(second);
}
