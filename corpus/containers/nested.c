/* Containers of containers. */
#include "../support.h"
#include "bag.h"

static void free_row(void *row)
{
    bag_free_all(row, free);
}

static void free_row_alone(void *row)
{
    bag_free(row);
}

static bag *table_new(int count)
{
    bag *table = bag_new();
    for (int i = 0; i < count; i++) {
        bag *row = bag_new();
        bag_put(row, xstrdup("cell"));
        bag_put(table, row);
    }
    return table;
}

void owns_at_every_level(int count)
{
    bag_free_all(table_new(count), free_row);
}

void rows_borrow(char *cell)
{
    bag *table = bag_new(), *row = bag_new();
    bag_put(row, cell);
    bag_put(table, row);
    bag_free_all(table, free_row_alone);
}

void table_borrows(void)
{
    bag *table = bag_new(), *row = bag_new();
    bag_put(row, xstrdup("cell"));
    bag_put(table, row);
    bag_free(table);
    free_row(row);
}

void drops_the_rows(int count)
{
    bag *table = table_new(count);
    bag_free(table); // expect: leak
}

void drops_the_cells(int count)
{
    bag *table = table_new(count);
    bag_free_all(table, free_row_alone); // expect: leak
}
