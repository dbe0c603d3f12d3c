/* The forward links own. The backward links and the tail borrow. */
// escapes: unchecked
#include "../support.h"

struct entry {
    struct entry *next, *previous;
    char *text;
};

struct history {
    struct entry *first, *last;
};

static void append(struct history *history, const char *text)
{
    struct entry *entry = xmalloc(sizeof *entry);
    entry->text = xstrdup(text);
    entry->next = NULL;
    entry->previous = history->last;
    if (history->last)
        history->last->next = entry;
    else
        history->first = entry;
    history->last = entry;
}

void erase(struct history *history, struct entry *entry)
{
    if (entry->previous)
        entry->previous->next = entry->next;
    else
        history->first = entry->next;
    if (entry->next)
        entry->next->previous = entry->previous;
    else
        history->last = entry->previous;
    free(entry->text);
    free(entry);
}

static void history_free(struct history *history)
{
    for (struct entry *entry = history->first, *next; entry; entry = next) {
        next = entry->next;
        free(entry->text);
        free(entry);
    }
    free(history);
}

void balanced(void)
{
    struct history *history = xcalloc(1, sizeof *history);
    append(history, "a");
    append(history, "b");
    history_free(history);
}

void frees_only_the_header(void)
{
    struct history *history = xcalloc(1, sizeof *history);
    append(history, "a");
    free(history); // expect: leak
}
