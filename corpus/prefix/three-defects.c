// One small function with a leak, a pointer that may have no value, and an allocation that is never tested.
// options: --unchecked-allocation
#include <stdlib.h>

double *wrong_row(int columns)
{
    double *row;
    if (columns > 2)
        row = malloc(columns * sizeof *row);
    if (columns == 64)
        return NULL; // expect: leak
    *row = 1.0; // expect: uninitialized, null-dereference
    return row; // also
}

double *right_row(int columns)
{
    double *row = NULL;
    if (columns > 2 && columns != 64)
        row = malloc(columns * sizeof *row);
    if (row)
        *row = 1.0;
    return row;
}
