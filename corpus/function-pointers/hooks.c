/* Allocators that the user of a library may replace. */
#include "../support.h"

static void *(*allocate)(size_t) = malloc;
static void (*deallocate)(void *) = free;

void set_hooks(void *(*new_allocate)(size_t), void (*new_deallocate)(void *))
{
    allocate = new_allocate ? new_allocate : malloc;
    deallocate = new_deallocate ? new_deallocate : free;
}

void balanced(void)
{
    deallocate(allocate(8));
}

void forgotten(void)
{
    char *p = (*allocate)(8);
    use(p);
} // expect: leak

void freed_twice(void)
{
    char *p = allocate(8);
    deallocate(p);
    deallocate(p); // expect: double-free
}

struct allocator {
    void *(*get)(void *context, size_t size);
    void (*put)(void *context, void *block);
    void *context;
};

static void *default_get(void *context, size_t size)
{
    return malloc(size);
}

static void default_put(void *context, void *block)
{
    free(block);
}

const struct allocator default_allocator = { .get = default_get, .put = default_put };

static int work(const struct allocator *allocator, bool failed)
{
    char *p = allocator->get(allocator->context, 8);
    if (!p)
        return -1;
    if (failed)
        return -1; // expect: leak
    allocator->put(allocator->context, p);
    return 0;
}

int works(bool failed)
{
    return work(&default_allocator, failed);
}
