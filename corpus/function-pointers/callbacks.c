/* What happens to an argument depends on the function that is passed with it. */
#include "../support.h"

static void look(void *p)
{
    use(p);
}

static void apply(void (*function)(void *), void *argument)
{
    function(argument);
}

void local_pointer(void)
{
    void (*release)(void *) = free;
    release(malloc(8));
}

void local_pointer_only_looks(void)
{
    void (*visit)(void *) = look;
    char *p = malloc(8);
    visit(p);
} // expect: leak

void applies_both(void)
{
    char *p = malloc(8);
    apply(look, p);
    apply(free, p);
}

void applies_look(void)
{
    char *p = malloc(8);
    apply(look, p);
} // expect: leak

void applies_free_and_frees(void)
{
    char *p = malloc(8);
    apply(free, p);
    free(p); // expect: double-free
}
