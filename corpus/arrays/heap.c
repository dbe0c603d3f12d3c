/* An array of pointers on the heap, filled and freed by loops. */
// escapes: unchecked
#include "../support.h"

static char **rows_new(int count)
{
    char **rows = xcalloc(count, sizeof *rows);
    for (int i = 0; i < count; i++)
        rows[i] = xmalloc(8);
    return rows;
}

static void rows_free(char **rows, int count)
{
    for (int i = 0; i < count; i++)
        free(rows[i]);
    free(rows);
}

void balanced(int count)
{
    rows_free(rows_new(count), count);
}

void frees_only_the_array(int count)
{
    char **rows = rows_new(count);
    free(rows); // expect: leak
}

void frees_only_the_rows(int count)
{
    char **rows = rows_new(count);
    for (int i = 0; i < count; i++)
        free(rows[i]);
} // expect: leak

void frees_the_rows_twice(int count)
{
    char **rows = rows_new(count);
    for (int i = 0; i < count; i++)
        free(rows[i]);
    rows_free(rows, count); // expect: double-free
}

char **unwinds(int count)
{
    char **rows = xcalloc(count, sizeof *rows);
    for (int i = 0; i < count; i++) {
        rows[i] = malloc(8);
        if (!rows[i]) {
            while (i-- > 0)
                free(rows[i]);
            free(rows);
            return NULL;
        }
    }
    return rows;
}

void borrows_the_rows(char **words, int count)
{
    char **reversed = xcalloc(count, sizeof *reversed);
    for (int i = 0; i < count; i++)
        reversed[i] = words[count - 1 - i];
    use(reversed);
    free(reversed);
}
