/* What every generated program may use. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdlib.h>

/* Borrows its argument, and does not read through it, so a stale pointer does not end the run. */
static inline void use(const void *p)
{
    (void)p;
}

static inline void *xmalloc(size_t size)
{
    void *p = malloc(size);
    if (!p)
        abort();
    return p;
}

/* A container. The checker sees only bag.own, and the sanitizer only bag.c. */
typedef struct bag bag;
typedef void (*release)(void *);

bag *bag_new(void);
void bag_put(bag *b, void *item);
void *bag_take(bag *b);
void *bag_peek(bag *b);
void bag_free(bag *b);
void bag_free_all(bag *b, release each);

#endif
