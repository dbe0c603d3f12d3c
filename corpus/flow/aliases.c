/* Several names for one block. */
#include "../support.h"

void freed_through_a_copy(void)
{
    char *p = malloc(8);
    char *q = p;
    p = NULL;
    free(q);
}

void freed_through_both(void)
{
    char *p = malloc(8);
    char *q = p;
    free(p);
    free(q); // expect: double-free
}

void swapped(void)
{
    char *a = malloc(1), *b = malloc(2);
    char *spare = a;
    a = b;
    b = spare;
    free(a);
    free(b);
}

void the_last_name_goes(void)
{
    char *p = malloc(8);
    char *q = p;
    p = NULL;
    use(q);
    q = NULL; // expect: leak
    use(q);
}

void through_an_address(void)
{
    char *p;
    char **at = &p;
    *at = malloc(8);
    free(p);
}

void overwritten_through_an_address(void)
{
    char *p = malloc(8);
    char **at = &p;
    *at = NULL; // expect: leak
    free(p);
}

void either_is_borrowed(bool first)
{
    char *a = malloc(1), *b = malloc(2);
    char *chosen = first ? a : b;
    use(chosen);
    free(a);
    free(b);
}
