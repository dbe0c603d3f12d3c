/* A reference count is followed only while it goes up and down by one. */
#include "../support.h"

struct object {
    int refs;
};

void add_atomically(int *number);
int read_atomically(const int *number);

static struct object *make(void)
{
    struct object *object = xmalloc(sizeof *object);
    object->refs = 1;
    return object;
}

static void unref(struct object *object)
{
    if (--object->refs == 0)
        free(object);
}

void adds_two(void)
{
    struct object *object = make();
    object->refs += 2; // expect: leak escape
    unref(object);
}

void lets_a_library_count(void)
{
    struct object *object = make();
    add_atomically(&object->refs); // expect: leak escape
    unref(object);
}

void counts_by_one(void)
{
    struct object *object = make();
    object->refs++;
    read_atomically(&object->refs);
    unref(object);
    unref(object);
}

struct holder {
    struct object *object;
};

static void reset(struct object *object)
{
    object->refs = 1;
}

void resets_a_shared_one(struct holder *holder)
{
    reset(holder->object); // expect: double-free escape
}

void resets_a_new_one(void)
{
    struct object *object = xmalloc(sizeof *object);
    reset(object);
    unref(object);
}
