/* Ownership that reaches a function with neither a body nor a spec is reported, but only on request. */
#include "../support.h"

void mystery(void *p);
void *mystery_source(void);

void may_or_may_not_be_taken(void)
{
    char *p = malloc(8);
    mystery(p); // expect: leak escape
}

void freed_afterwards(void)
{
    char *p = malloc(8);
    mystery(p);
    free(p);
}

void nothing_is_owned(char *text)
{
    char buffer[8];
    mystery(buffer);
    mystery(text);
}

int lost_before_it_gets_there(bool failed)
{
    char *p = malloc(8);
    if (failed)
        return -1; // expect: leak
    mystery(p);
    free(p);
    return 0;
}

void freed_twice_whatever_it_is(void)
{
    void *p = mystery_source();
    free(p);
    free(p); // expect: double-free
}
