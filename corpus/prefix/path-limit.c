// With one path at a time, what holds on every path is still found, and nothing false is.
// options: --max-paths=1
#include <stdlib.h>

int step(int);

int wrong_on_every_path(int *cell, int a, int b)
{
    free(cell);
    int sum = a ? step(1) : 2;
    sum += b ? step(3) : 4;
    return sum + *cell; // expect: use-after-free
}

int right_correlated(int a)
{
    int value;
    if (a)
        value = step(0);
    step(1);
    return a ? value : 0;
}

int wrong_on_one_path(int a)
{
    int value;
    if (a)
        value = step(0);
    return value; // known miss: uninitialized the two paths are blended
}
