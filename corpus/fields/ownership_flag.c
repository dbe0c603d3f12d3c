/* A flag says whether a member owns. What is stored while it is off stays with whoever lent it. */
#include "../support.h"

struct text {
    char *bytes;
    int is_owner;
};

static struct text *text_copy(const char *bytes)
{
    struct text *text = xmalloc(sizeof *text);
    text->bytes = xstrdup(bytes);
    text->is_owner = 1;
    return text;
}

static struct text *text_view(char *bytes)
{
    struct text *text = xmalloc(sizeof *text);
    text->bytes = bytes;
    text->is_owner = 0;
    return text;
}

static struct text *text_empty(void)
{
    struct text *text = xmalloc(sizeof *text);
    text->bytes = "";
    text->is_owner = 0;
    return text;
}

static void text_free(struct text *text)
{
    if (text->is_owner)
        free(text->bytes);
    free(text);
}

void balanced(void)
{
    char buffer[8] = "a", *bytes = xstrdup("b");
    text_free(text_copy("c"));
    text_free(text_empty());
    text_free(text_view(buffer));
    text_free(text_view(bytes));
    free(bytes);
}

void forgets_what_it_lent(void)
{
    char *bytes = xstrdup("a");
    text_free(text_view(bytes));
    use(bytes);
} // expect: leak
