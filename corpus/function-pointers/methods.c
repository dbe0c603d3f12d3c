/* A table of methods, with two implementations. */
#include "../support.h"

struct shape {
    const struct methods *methods;
};

struct methods {
    char *(*describe)(const struct shape *shape);
    void (*destroy)(struct shape *shape);
};

struct polygon {
    struct shape base;
    double *corners;
};

static char *dot_describe(const struct shape *shape)
{
    return xstrdup("dot");
}

static void dot_destroy(struct shape *shape)
{
    free(shape);
}

static char *polygon_describe(const struct shape *shape)
{
    return xstrdup("polygon");
}

static void polygon_destroy(struct shape *shape)
{
    struct polygon *polygon = (struct polygon *)shape;
    free(polygon->corners);
    free(polygon);
}

static const struct methods dot_methods = { dot_describe, dot_destroy };
static const struct methods polygon_methods = { polygon_describe, polygon_destroy };

static struct shape *shape_new(int corners)
{
    if (corners == 0) {
        struct shape *dot = xmalloc(sizeof *dot);
        dot->methods = &dot_methods;
        return dot;
    }
    struct polygon *polygon = xmalloc(sizeof *polygon);
    polygon->base.methods = &polygon_methods;
    polygon->corners = xcalloc(corners, sizeof(double));
    return &polygon->base;
}

void balanced(int corners)
{
    struct shape *shape = shape_new(corners);
    free(shape->methods->describe(shape));
    shape->methods->destroy(shape);
}

void forgets_the_description(int corners)
{
    struct shape *shape = shape_new(corners);
    puts(shape->methods->describe(shape)); // expect: leak
    shape->methods->destroy(shape);
}

void forgets_the_shape(int corners)
{
    struct shape *shape = shape_new(corners);
    free(shape->methods->describe(shape));
} // expect: leak
