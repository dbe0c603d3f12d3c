#include "stack.h"

#include <stdlib.h>

struct stack {
    void **elem;
    size_t size;
};

stack *stack_alloc(void)
{
    stack *s = calloc(1, sizeof *s);
    if (!s)
        abort();
    return s;
}

void stack_push(stack *s, void *e)
{
    s->elem = realloc(s->elem, (s->size + 1) * sizeof *s->elem);
    if (!s->elem)
        abort();
    s->elem[s->size++] = e;
}

void *stack_pop(stack *s)
{
    return s->size ? s->elem[--s->size] : NULL;
}

void stack_free(stack *s)
{
    free(s->elem);
    free(s);
}

void stack_free_all(stack *s, void (*f)(void *))
{
    while (s->size)
        f(stack_pop(s));
    stack_free(s);
}
