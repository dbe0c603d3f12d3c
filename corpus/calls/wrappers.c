/* Functions that allocate, borrow and consume. */
#include "../support.h"

static char *make(void)
{
    return malloc(8);
}

static char *make_indirectly(void)
{
    char *p = make();
    use(p);
    return p;
}

static void consume(char *p)
{
    if (p)
        free(p); // also
}

static void consume_indirectly(char *p)
{
    use(p);
    consume(p);
}

void balanced(void)
{
    consume_indirectly(make_indirectly());
}

void only_lent(void)
{
    char *p = make_indirectly();
    use(p);
} // expect: leak

void freed_after_giving(void)
{
    char *p = make();
    consume_indirectly(p);
    free(p); // expect: double-free
}

void given_after_freeing(void)
{
    char *p = make();
    free(p);
    consume(p); // expect: double-free
}

static void consume_both(char *a, char *b)
{
    free(a);
    free(b); // also
}

void given_twice_in_one_call(void)
{
    char *p = make();
    consume_both(p, p); // expect: double-free
}
