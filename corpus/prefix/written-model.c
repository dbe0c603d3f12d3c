// The model of an allocator, written as a spec.
#include <stddef.h>

void *slab_get(size_t size);
void slab_put(void *block);

static void *room_for(size_t count)
{
    return slab_get(count); // also
}

void wrong_size(void)
{
    slab_put(slab_get(0)); // expect: invalid-argument
}

void wrong_size_through_a_wrapper(void)
{
    slab_put(room_for(5000)); // expect: invalid-argument
}

void wrong_after_put(void)
{
    int *cell = slab_get(sizeof *cell);
    if (!cell)
        return;
    slab_put(cell);
    *cell = 1; // expect: use-after-free
}

void right(size_t size)
{
    int *cell = room_for(size);
    *cell = 1; // not tested, which only --unchecked-allocation reports
    slab_put(cell);
}
