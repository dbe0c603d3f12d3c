/* A variable changes where no store names it. */
#include <stdint.h>
#include <stdio.h>

#include "../support.h"

struct state {
    int busy, owned;
};

static void wipe(void *block, size_t size)
{
    for (unsigned char *byte = block; size--; byte++)
        *byte = 0;
}

void flag_is_wiped(void)
{
    struct state state;
    char *text = xmalloc(8);
    state.owned = 1;
    wipe(&state, sizeof state);
    if (state.owned)
        free(text);
} // expect: leak

void another_is_wiped(void)
{
    struct state state, other;
    char *text = xmalloc(8);
    state.owned = 1;
    wipe(&other, sizeof other);
    if (state.owned)
        free(text);
}

static int keep, *option;

void choose_option(void) { option = &keep; }

static void reset_option(int times)
{
    while (times--)
        *option = 0;
}

void flag_is_reset(int times)
{
    char *text = xmalloc(8);
    keep = 1;
    reset_option(times);
    if (keep)
        free(text);
} // expect: leak

void reenters(int depth)
{
    static char *scratch;
    scratch = xmalloc(8);
    if (depth)
        reenters(depth - 1); // expect: leak escape
    free(scratch);
    scratch = NULL;
}

static void scramble(uintptr_t *one, uintptr_t *other)
{
    while (*other)
        *one ^= *other;
}

void pointer_as_a_number(void)
{
    uintptr_t number = (uintptr_t)xmalloc(8);
    scramble(&number, &number); // expect: leak escape
    free((void *)number);
}

void repeats_the_last(char *first, char *second)
{
    char *names[2] = {first, second};
    memmove(names, names + 1, sizeof *names); // expect: double-free escape
    for (int i = 0; i < 2; i++)
        free(names[i]);
}

static void set_both(int *keep, int *error)
{
    char *text = xmalloc(8);
    *keep = 1;
    *error = 0;
    if (*keep)
        free(text);
}

void one_number_twice(void)
{
    int one, other;
    set_both(&one, &other);
    set_both(&one, &one); // expect: leak escape
}

struct record {
    int id;
    char *name;
};

void reads_over_a_member(FILE *file)
{
    struct record record = {1, xmalloc(8)};
    fwrite(&record, sizeof record, 1, file);
    fread(&record, sizeof record, 1, file); // expect: leak escape
    free(record.name);
}

static int by_address(const void *one, const void *other) { return *(char **)one < *(char **)other; }

void sorts_then_frees_one(void)
{
    char *names[2] = {NULL, xstrdup("a")};
    qsort(names, 2, sizeof *names, by_address);
    free(names[1]);
} // expect: leak escape

void sorts_then_frees_all(void)
{
    char *names[2] = {xstrdup("b"), xstrdup("a")};
    qsort(names, 2, sizeof *names, by_address);
    for (int i = 0; i < 2; i++)
        free(names[i]);
}
