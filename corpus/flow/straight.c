/* Code without branches. */
#include "../support.h"

void freed(void)
{
    char *p = malloc(8);
    use(p);
    free(p);
}

void forgotten(void)
{
    char *p = malloc(8);
    use(p);
} // expect: leak

void discarded(const char *text)
{
    strdup(text); // expect: leak
    use(text);
}

void lost_as_an_argument(const char *text)
{
    use(strdup(text)); // expect: leak
    use(text);
}

void overwritten(void)
{
    char *p = malloc(8);
    p = malloc(16); // expect: leak
    free(p);
}

void cleared(void)
{
    char *p = malloc(8);
    p = NULL; // expect: leak
    free(p);
}

void reused(void)
{
    char *p = malloc(8);
    free(p);
    p = malloc(16);
    free(p);
    p = NULL;
    free(p);
}

void freed_twice(void)
{
    char *p = malloc(8);
    free(p);
    free(p); // expect: double-free
}

void inner_scope(void)
{
    {
        char *p = calloc(1, 8);
        use(p);
    } // expect: leak
    puts("done");
}
