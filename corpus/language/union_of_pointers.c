// The pointers in a union are one cell, whichever member names it.
#include "../support.h"

union text {
    char *plain;
    unsigned char *bytes;
};

static void read_bytes(unsigned char **out)
{
    *out = xmalloc(8);
}

void fills_one_and_frees_the_other(void)
{
    union text text;
    text.plain = xstrdup("first");
    free(text.plain);
    read_bytes(&text.bytes);
    free(text.plain);
    read_bytes(&text.bytes);
    free(text.plain);
}

void overwrites_through_the_other(void)
{
    union text text;
    text.plain = xstrdup("first");
    read_bytes(&text.bytes); // expect: leak
    free(text.plain);
}

void frees_only_sometimes(bool tidy)
{
    union text text;
    read_bytes(&text.bytes);
    if (!tidy)
        return; // expect: leak
    free(text.plain);
}

void frees_through_both(void)
{
    union text text;
    read_bytes(&text.bytes);
    free(text.bytes);
    free(text.plain); // expect: double-free
}
