/* A copy of a record only borrows the members, while it stays in a local variable. */
#include "../support.h"

struct caption {
    char *words;
    int size;
};

struct slide {
    struct caption caption;
};

struct slide *slide_new(const char *words)
{
    struct slide *slide = xcalloc(1, sizeof *slide);
    slide->caption.words = xstrdup(words);
    return slide;
}

void slide_free(struct slide *slide)
{
    free(slide->caption.words);
    free(slide);
}

static struct caption caption_of(struct slide **deck, int n)
{
    if (n >= 0)
        return deck[n]->caption;
    struct caption none = { NULL, 0 };
    return none;
}

static void get_caption(const struct caption *captions, int n, struct caption *out)
{
    *out = captions[n];
}

static struct caption caption_new(const char *words)
{
    struct caption caption = { xstrdup(words), 1 };
    return caption;
}

void shows(struct slide **deck, const struct caption *captions, int n)
{
    struct caption first = caption_of(deck, n), second;
    get_caption(captions, n, &second);
    use(first.words);
    use(second.words);
}

void frees_the_copy(struct slide **deck, int n)
{
    struct caption caption = caption_of(deck, n);
    free(caption.words); // expect: double-free
}

void forgets_a_new_one(void)
{
    struct caption caption = caption_new("a");
    use(caption.words);
} // expect: leak
