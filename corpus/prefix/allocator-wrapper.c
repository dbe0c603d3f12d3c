// A wrapper's model inherits both outcomes of the allocator, and that the block has no value yet.
// options: --unchecked-allocation
#include <stdlib.h>

static short *samples(size_t count)
{
    return malloc(count * sizeof(short));
}

void wrong_untested(void)
{
    short *wave = samples(8);
    wave[0] = 0; // expect: null-dereference
    free(wave);
}

int wrong_unset(void)
{
    short *wave = samples(8);
    if (!wave)
        return 0;
    int first = wave[0] + 1; // expect: uninitialized
    free(wave);
    return first;
}

int right(void)
{
    short *wave = samples(8);
    if (!wave)
        return 0;
    wave[0] = 4;
    int first = wave[0] + 1;
    free(wave);
    return first;
}
