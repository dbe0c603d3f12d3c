#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUCKETS 16
struct entry { char *key; char *value; struct entry *next; };
struct table { struct entry *buckets[BUCKETS]; };

static unsigned hash(const char *text)
{
    unsigned sum = 5381;
    while (*text)
        sum = sum * 33 + (unsigned char)*text++;
    return sum % BUCKETS;
}

static struct entry *find(struct table *table, const char *key)
{
    for (struct entry *entry = table->buckets[hash(key)]; entry; entry = entry->next)
        if (strcmp(entry->key, key) == 0)
            return entry;
    return NULL;
}

static void put(struct table *table, const char *key, const char *value)
{
    struct entry *entry = find(table, key);
    if (!entry) {
        entry = calloc(1, sizeof *entry);
        if (!entry)
            abort();
        entry->key = strdup(key);
        entry->next = table->buckets[hash(key)]; // expect: double-free escape
        table->buckets[hash(key)] = entry; // expect: leak escape
    }
    free(entry->value);
    entry->value = strdup(value);
}

static void clear(struct table *table)
{
    for (int i = 0; i < BUCKETS; i++)
        while (table->buckets[i]) {
            struct entry *entry = table->buckets[i];
            table->buckets[i] = entry->next;
            free(entry->key);
            free(entry->value);
            free(entry);
        }
}

int main(void)
{
    struct table table = {{0}};
    put(&table, "home", "/root");
    put(&table, "shell", "/bin/sh");
    const char *old = find(&table, "home")->value;
    put(&table, "shell", "/bin/bash");
    printf("was %s\n", old);
    clear(&table);
    return 0;
}
