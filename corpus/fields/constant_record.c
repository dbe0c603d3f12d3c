// A record that is copied from an all-zero constant holds no pointers.
#include "../support.h"

struct entry {
    int uses;
    char *key;
};

static const struct entry empty = {0, NULL};

static struct entry *entry_new(void)
{
    struct entry *entry = xmalloc(sizeof *entry);
    *entry = empty;
    return entry;
}

void entry_free(struct entry *entry)
{
    free(entry->key);
    free(entry);
}

struct entry *keyed(const char *key)
{
    struct entry *entry = entry_new();
    entry->key = xstrdup(key);
    return entry;
}

void resets_a_full_one(const char *key)
{
    struct entry *entry = keyed(key);
    *entry = empty; // expect: leak
    entry_free(entry);
}
