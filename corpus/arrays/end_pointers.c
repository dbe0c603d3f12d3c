/* A stack that has a pointer to its end in place of a length. */
#include "../support.h"

struct tag {
    char *handle, *prefix;
};

struct tags {
    struct tag *start, *top;
};

void push(struct tags *tags)
{
    struct tag tag = { xstrdup("a"), xstrdup("b") };
    *tags->top++ = tag; // expect: leak escape, leak escape
}

void drain(struct tags *tags)
{
    while (tags->top != tags->start) {
        struct tag tag = *--tags->top;
        free(tag.handle);
        free(tag.prefix);
    }
}

void drain_half(struct tags *tags)
{
    while (tags->top != tags->start) {
        struct tag tag = *--tags->top; // expect: leak escape
        free(tag.handle);
    }
}

struct tag pop(struct tags *tags)
{
    return *--tags->top; // expect: double-free escape
}

void peek(struct tags *tags)
{
    struct tag tag = tags->top[-1];
    use(tag.handle);
}

void discard(struct tags *tags)
{
    --tags->top; // expect: leak escape
}

void skip_oldest(struct tags *tags)
{
    tags->start++; // expect: leak escape
}
