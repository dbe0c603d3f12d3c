/* Ownership that moves through a pointer to a pointer. */
#include "../support.h"

static void produce(char **out)
{
    *out = xstrdup("made");
}

static void produce_if_wanted(char **out)
{
    if (out)
        *out = xstrdup("made");
}

static void release(char **place)
{
    free(*place);
    *place = NULL;
}

static void replace(char **place, const char *text)
{
    free(*place);
    *place = xstrdup(text);
}

static void skip_spaces(const char **cursor)
{
    while (**cursor == ' ')
        ++*cursor;
}

void balanced(void)
{
    char *p;
    produce(&p);
    replace(&p, "other");
    release(&p);
    release(&p);
    free(p);
}

void forgotten(void)
{
    char *p;
    produce(&p);
    use(p);
} // expect: leak

void produced_twice(void)
{
    char *p;
    produce(&p);
    produce(&p); // expect: leak
    free(p);
}

void optional(void)
{
    char *p;
    produce_if_wanted(NULL);
    produce_if_wanted(&p);
    free(p);
}

void released_through_a_copy(void)
{
    char *p = xstrdup("a"), *copy = p;
    release(&p);
    free(copy); // expect: double-free
}

void cursor_borrows(void)
{
    char *line = xstrdup("  a");
    const char *cursor = line;
    skip_spaces(&cursor);
    use(cursor);
    free(line);
}
