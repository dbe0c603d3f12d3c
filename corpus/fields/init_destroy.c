/* The caller provides the record, and a pair of functions fills and empties it. */
#include "../support.h"

struct text {
    char *data;
    size_t length;
};

static int text_init(struct text *text)
{
    text->length = 0;
    text->data = malloc(16);
    return text->data ? 0 : -1;
}

static void text_destroy(struct text *text)
{
    free(text->data); // also
}

static void text_clear(struct text *text)
{
    free(text->data);
    memset(text, 0, sizeof *text);
}

int on_the_stack(void)
{
    struct text text;
    if (text_init(&text) < 0)
        return -1;
    use(text.data);
    text_destroy(&text);
    return 0;
}

void on_the_heap(void)
{
    struct text *text = xmalloc(sizeof *text);
    if (text_init(text) == 0)
        text_destroy(text);
    free(text);
}

int not_destroyed(bool failed)
{
    struct text text;
    if (text_init(&text) < 0)
        return -1;
    if (failed)
        return -1; // expect: leak
    text_destroy(&text);
    return 0;
}

void destroyed_twice(void)
{
    struct text text;
    text_init(&text);
    text_destroy(&text);
    text_destroy(&text); // expect: double-free
}

void cleared_twice(void)
{
    struct text text;
    text_init(&text);
    text_clear(&text);
    text_clear(&text);
}

void initialised_twice(void)
{
    struct text text;
    text_init(&text);
    text_init(&text); // expect: leak
    text_destroy(&text);
}

void wiped(void)
{
    struct text text;
    text_init(&text);
    memset(&text, 0, sizeof text); // expect: leak
    text_destroy(&text);
}
