/* A container stops owning once its elements have been released. */
#include "../support.h"
#include "bag.h"

static bag *words_new(void)
{
    bag *words = bag_new();
    bag_put(words, xstrdup("a"));
    bag_put(words, xstrdup("b"));
    return words;
}

static void show(void *word)
{
    use(word);
}

void takes_until_empty(void)
{
    bag *words = words_new();
    char *word;
    while ((word = bag_take(words)))
        free(word);
    bag_free(words);
}

void takes_only_one(void)
{
    bag *words = words_new();
    free(bag_take(words));
    bag_free(words); // expect: leak
}

void visitor_frees(void)
{
    bag *words = words_new();
    bag_each(words, free);
    bag_clear(words);
    bag_free(words);
}

void visitor_only_looks(void)
{
    bag *words = words_new();
    bag_each(words, show);
    bag_free(words); // expect: leak
}

void visitor_and_destructor_free(void)
{
    bag *words = words_new();
    bag_each(words, free);
    bag_free_all(words, free); // expect: double-free
}

void peeks_frees_and_drops(void)
{
    bag *words = words_new();
    free(bag_peek(words));
    bag_drop(words);
    bag_free_all(words, free);
}

void only_drops(void)
{
    bag *words = words_new();
    bag_drop(words); // expect: leak
    bag_free_all(words, free);
}

void only_clears(void)
{
    bag *words = words_new();
    bag_clear(words); // expect: leak
    bag_free(words);
}
