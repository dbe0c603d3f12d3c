/* An array in a record, with its length beside it. */
#include "../support.h"

struct words {
    char *items[16];
    int count;
};

static void push(struct words *words, char *word)
{
    words->items[words->count++] = word; // expect: leak escape
}

static char *pop(struct words *words)
{
    return words->items[--words->count];
}

void drain(struct words *words)
{
    while (words->count > 0)
        free(pop(words));
}

void popped_and_ignored(struct words *words)
{
    push(words, xstrdup("a"));
    pop(words); // expect: leak
}

void reset(struct words *words)
{
    words->count = 0; // expect: leak escape
}

void keep_short_words(char **words)
{
    char **kept = words;
    for (; *words; words++)
        if (strlen(*words) < 4)
            *kept++ = *words; // expect: leak escape
}
