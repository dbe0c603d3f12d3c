/* An object is handled through its first member, and must be destroyed as what it is. */
#include "../support.h"

struct shape {
    int sides;
};

struct labelled {
    struct shape shape;
    char *label;
};

static struct shape *labelled_new(void)
{
    struct labelled *labelled = xmalloc(sizeof *labelled);
    labelled->label = xstrdup("a");
    return &labelled->shape;
}

static void labelled_free(struct shape *shape)
{
    struct labelled *labelled = (struct labelled *)shape;
    free(labelled->label);
    free(labelled);
}

static void shape_free(struct shape *shape)
{
    free(shape);
}

void as_what_it_is(void)
{
    labelled_free(labelled_new());
}

void as_its_base(void)
{
    shape_free(labelled_new()); // expect: leak
}
