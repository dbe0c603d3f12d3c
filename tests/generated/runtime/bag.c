/* A bag is one block, so releasing it twice shows as a double free, as its spec says. */
#include "runtime.h"

enum { CAPACITY = 1000 };

struct bag {
    size_t count;
    void *items[CAPACITY];
};

bag *bag_new(void)
{
    bag *b = xmalloc(sizeof *b);
    b->count = 0;
    return b;
}

void bag_put(bag *b, void *item)
{
    if (b->count == CAPACITY)
        abort();
    b->items[b->count++] = item;
}

void *bag_take(bag *b)
{
    return b->count ? b->items[--b->count] : NULL;
}

void *bag_peek(bag *b)
{
    return b->count ? b->items[b->count - 1] : NULL;
}

void bag_free(bag *b)
{
    free(b);
}

void bag_free_all(bag *b, release each)
{
    while (b && b->count)
        each(bag_take(b));
    free(b);
}
