// Tests that exclude each other, where each fills the same member.
#include "../support.h"

struct shape {
    double *points;
};

struct shape *shape_new(void)
{
    return xcalloc(1, sizeof(struct shape));
}

void shape_free(struct shape *shape)
{
    free(shape->points);
    free(shape);
}

struct shape *by_corners(int corners)
{
    struct shape *shape = shape_new();
    if (corners == 3)
        shape->points = xmalloc(3 * sizeof(double));
    if (corners == 4)
        shape->points = xmalloc(4 * sizeof(double));
    return shape;
}

struct shape *by_overlapping_tests(int corners)
{
    struct shape *shape = shape_new();
    if (corners >= 3)
        shape->points = xmalloc(3 * sizeof(double));
    if (corners == 4)
        shape->points = xmalloc(4 * sizeof(double)); // expect: leak
    return shape;
}
