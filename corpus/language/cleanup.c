/* The cleanup attribute runs on every way out of a scope. */
#include "../support.h"

static void free_at(void *place)
{
    free(*(void **)place); // also
}

static void close_at(FILE **place)
{
    if (*place)
        fclose(*place);
}

#define AUTO_FREE __attribute__((cleanup(free_at)))

int every_way_out(const char *path, int count)
{
    __attribute__((cleanup(close_at))) FILE *file = fopen(path, "r");
    if (!file)
        return -1;
    for (int i = 0; i < count; i++) {
        AUTO_FREE char *p = malloc(8);
        if (i == 1)
            continue;
        if (i == 2)
            break;
        if (!p)
            goto out;
    }
out:
    return 0;
}

char *handed_over(void)
{
    AUTO_FREE char *p = malloc(8);
    char *result = p;
    p = NULL;
    return result;
}

void overwritten(void)
{
    AUTO_FREE char *p = malloc(8);
    p = malloc(16); // expect: leak
}

void freed_by_hand_too(void)
{
    AUTO_FREE char *p = malloc(8);
    free(p);
} // expect: double-free
