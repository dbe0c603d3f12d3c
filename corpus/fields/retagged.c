/* A member that its tag disowns is as good as null. */
#include "../support.h"

struct cell {
    int is_text;
    union {
        char *text;
        long number;
    };
};

static void cell_clear(struct cell *cell)
{
    if (cell->is_text) // expect: leak escape
        free(cell->text);
    cell->is_text = 0;
}

void cleared_twice(void)
{
    struct cell cell = { .is_text = 1, .text = xstrdup("a") };
    cell_clear(&cell);
    cell_clear(&cell);
}
