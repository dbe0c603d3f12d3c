/* A growing array inside a record, with no spec. */
// escapes: unchecked
#include "../support.h"

struct words {
    char **items;
    size_t count;
};

static void words_add(struct words *words, const char *word)
{
    char **items = realloc(words->items, (words->count + 1) * sizeof *items);
    if (!items)
        abort();
    words->items = items;
    words->items[words->count++] = xstrdup(word);
}

static void words_free(struct words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    free(words);
}

void words_replace(struct words *words, size_t i, const char *word)
{
    free(words->items[i]);
    words->items[i] = xstrdup(word);
}

void balanced(void)
{
    struct words *words = xcalloc(1, sizeof *words);
    words_add(words, "a");
    words_add(words, "b");
    words_free(words);
}

void forgets_the_words(void)
{
    struct words *words = xcalloc(1, sizeof *words);
    words_add(words, "a");
    free(words->items); // expect: leak
    free(words);
}
