/* A hash table with chains: growing it, emptying it, and replacing a value. */
#include "../support.h"

struct entry {
    char *key, *value;
    struct entry *next;
};

struct table {
    struct entry **buckets;
    size_t size;
};

static struct entry *find(struct table *table, const char *key)
{
    struct entry *entry = table->buckets[*key % table->size];
    while (entry && strcmp(entry->key, key) != 0)
        entry = entry->next;
    return entry;
}

void add(struct table *table, const char *key, const char *value)
{
    struct entry *entry = xmalloc(sizeof *entry);
    size_t index = *key % table->size;
    entry->key = xstrdup(key);
    entry->value = xstrdup(value);
    entry->next = table->buckets[index];
    table->buckets[index] = entry;
}

void replace(struct table *table, const char *key, const char *value)
{
    struct entry *entry = find(table, key);
    if (entry) {
        free(entry->value);
        entry->value = xstrdup(value);
    }
}

void replace_carelessly(struct table *table, const char *key, const char *value)
{
    struct entry *entry = find(table, key);
    if (entry)
        entry->value = xstrdup(value); // expect: leak escape
}

void replace_all_carelessly(struct entry *chain, const char *key, const char *value)
{
    for (struct entry *entry = chain->next; entry; entry = entry->next)
        if (strcmp(entry->key, key) == 0)
            entry->value = xstrdup(value); // expect: leak
}

void grow(struct table *table)
{
    size_t size = 2 * table->size;
    struct entry **buckets = calloc(size, sizeof *buckets);
    if (!buckets)
        return;
    for (size_t i = 0; i < table->size; i++)
        while (table->buckets[i]) {
            struct entry *entry = table->buckets[i];
            size_t index = *entry->key % size;
            table->buckets[i] = entry->next;
            entry->next = buckets[index];
            buckets[index] = entry;
        }
    free(table->buckets);
    table->buckets = buckets;
    table->size = size;
}

void destroy(struct table *table)
{
    for (size_t i = 0; i < table->size; i++)
        while (table->buckets[i]) {
            struct entry *entry = table->buckets[i];
            table->buckets[i] = entry->next;
            free(entry->key);
            free(entry->value);
            free(entry);
        }
    free(table->buckets);
}
