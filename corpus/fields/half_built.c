/* A constructor that fails must release what it has so far. */
#include "../support.h"

struct matrix {
    double *cells;
    int *pivots;
};

void matrix_free(struct matrix *m)
{
    free(m->cells); // also
    free(m->pivots);
    free(m);
}

struct matrix *unwinds_by_hand(void)
{
    struct matrix *m = malloc(sizeof *m);
    if (!m)
        return NULL;
    if (!(m->cells = malloc(64))) {
        free(m);
        return NULL;
    }
    if (!(m->pivots = malloc(8))) {
        free(m->cells);
        free(m);
        return NULL;
    }
    return m;
}

struct matrix *unwinds_by_destroyer(void)
{
    struct matrix *m = xcalloc(1, sizeof *m);
    m->cells = malloc(64);
    m->pivots = malloc(8);
    if (!m->cells || !m->pivots) {
        matrix_free(m);
        return NULL;
    }
    return m;
}

struct matrix *forgets_the_shell(void)
{
    struct matrix *m = xcalloc(1, sizeof *m);
    m->cells = malloc(64);
    if (!m->cells)
        return NULL; // expect: leak
    return m;
}

struct matrix *forgets_the_first_field(void)
{
    struct matrix *m = xmalloc(sizeof *m);
    m->cells = xmalloc(64);
    m->pivots = malloc(8);
    if (!m->pivots) {
        free(m); // expect: leak
        return NULL;
    }
    return m;
}

struct matrix *unwinds_both_ways(bool failed)
{
    struct matrix *m = xcalloc(1, sizeof *m);
    double *cells = xmalloc(64);
    m->cells = cells;
    if (failed) {
        matrix_free(m);
        free(cells); // expect: double-free
        return NULL;
    }
    return m;
}
