// A wrapper of `realloc` frees for a size of zero, which a size that has just grown cannot be.
#include "../support.h"

static void *resize(void *block, size_t bytes)
{
    if (bytes > 0)
        return realloc(block, bytes);
    free(block);
    return NULL;
}

struct tally {
    unsigned room;
    int *marks;
};

static int widen(struct tally *tally)
{
    unsigned room = tally->room + 4;
    int *marks = resize(tally->marks, room * sizeof(int));
    if (!marks)
        return -1;
    tally->marks = marks;
    tally->room = room;
    return 0;
}

void widens_twice(void)
{
    struct tally tally = {0, NULL};
    widen(&tally);
    widen(&tally);
    free(tally.marks);
}

void frees_by_resizing_too(void)
{
    char *block = xmalloc(8);
    resize(block, 0);
    free(block); // expect: double-free
}
