/* A chained hash table that copies its keys, and one with open addressing that keeps them. */
// escapes: unchecked
#include "../support.h"

struct entry { struct entry *next; char *key; void *value; };
struct table { struct entry **buckets; size_t width, count; };

static size_t hash(const char *key) { return strlen(key) * 31 + (unsigned char)*key; }

static struct table *table_new(void)
{
    struct table *t = xmalloc(sizeof *t);
    t->width = 8;
    t->count = 0;
    t->buckets = xcalloc(t->width, sizeof *t->buckets);
    return t;
}

static struct entry **link_to(struct table *t, const char *key)
{
    struct entry **link = &t->buckets[hash(key) % t->width];
    while (*link && strcmp((*link)->key, key) != 0)
        link = &(*link)->next;
    return link;
}

static void widen(struct table *t)
{
    struct entry **old = t->buckets;
    t->buckets = xcalloc(t->width * 2, sizeof *old);
    t->width *= 2;
    for (size_t i = 0; i < t->width / 2; i++)
        for (struct entry *e = old[i], *next; e; e = next) {
            next = e->next;
            e->next = t->buckets[hash(e->key) % t->width];
            t->buckets[hash(e->key) % t->width] = e;
        }
    free(old);
}

static void *table_put(struct table *t, const char *key, void *value)
{
    if (t->count > t->width)
        widen(t);
    struct entry **link = link_to(t, key);
    if (*link) {
        void *old = (*link)->value;
        (*link)->value = value;
        return old;
    }
    struct entry *e = xmalloc(sizeof *e);
    *e = (struct entry){NULL, xstrdup(key), value};
    *link = e;
    t->count++;
    return NULL;
}

static void *table_get(struct table *t, const char *key)
{
    struct entry *e = *link_to(t, key);
    return e ? e->value : NULL;
}

static void *table_remove(struct table *t, const char *key)
{
    struct entry **link = link_to(t, key), *e = *link;
    if (!e)
        return NULL;
    void *value = e->value;
    *link = e->next;
    t->count--;
    free(e->key);
    free(e);
    return value;
}

static void table_free(struct table *t, void (*release)(void *))
{
    for (size_t i = 0; i < t->width; i++)
        for (struct entry *e = t->buckets[i], *next; e; e = next) {
            next = e->next;
            if (release)
                release(e->value);
            free(e->key);
            free(e);
        }
    free(t->buckets);
    free(t);
}

void counted(char **words)
{
    struct table *counts = table_new();
    for (; *words; words++) {
        int *count = table_get(counts, *words);
        if (!count) {
            count = xcalloc(1, sizeof *count);
            table_put(counts, *words, count);
        }
        ++*count;
    }
    table_free(counts, free);
}

void distinct_keys(void)
{
    struct table *t = table_new();
    table_put(t, "one", xstrdup("1"));
    table_put(t, "two", xstrdup("2"));
    free(table_remove(t, "one"));
    table_free(t, free);
}

void replaced(char **words)
{
    struct table *t = table_new();
    for (; *words; words++)
        free(table_put(t, *words, xstrdup("value")));
    table_free(t, free);
}

void looked_up_then_removed(const char *key)
{
    struct table *t = table_new();
    free(table_put(t, key, xstrdup("value")));
    char *value = table_get(t, "key");
    if (value) {
        table_remove(t, "key");
        free(value);
    }
    table_free(t, free);
}

void replaced_and_ignored(char **words)
{
    struct table *t = table_new();
    for (; *words; words++)
        table_put(t, *words, xstrdup("value")); // expect: leak
    table_free(t, free);
}

void missing_key_is_not_empty(char **words)
{
    struct table *t = table_new();
    for (; *words; words++)
        free(table_put(t, *words, xstrdup("value")));
    char *value = table_remove(t, "key");
    if (!value) {
        table_free(t, NULL); // expect: leak
        return;
    }
    free(value);
    table_free(t, free);
}

void key_is_copied(void)
{
    struct table *t = table_new();
    table_put(t, xstrdup("key"), "literal"); // expect: leak
    table_free(t, NULL);
}

struct slot { char *key; void *value; };
struct map { struct slot slots[16]; int owns; };

static void map_init(struct map *m, int owns)
{
    memset(m, 0, sizeof *m);
    m->owns = owns;
}

static int map_add(struct map *m, char *key, void *value)
{
    for (size_t i = 0; i < 16; i++) {
        struct slot *s = &m->slots[(hash(key) + i) % 16];
        if (!s->key) {
            s->key = key;
            s->value = value;
            return 1;
        }
    }
    return 0;
}

static void map_end(struct map *m)
{
    for (size_t i = 0; m->owns && i < 16; i++)
        if (m->slots[i].key)
            free(m->slots[i].value);
}

void flag_says_who_owns(void)
{
    struct map owner, view;
    map_init(&owner, 1);
    map_init(&view, 0);
    char *value = xstrdup("value");
    map_add(&view, "key", value);
    if (!map_add(&owner, "key", value))
        free(value);
    map_end(&view);
    map_end(&owner);
}

void keys_are_not_freed(void)
{
    struct map m;
    map_init(&m, 1);
    char *key = xstrdup("key");
    if (!map_add(&m, key, NULL))
        free(key);
    map_end(&m);
} // expect: leak

enum state { EMPTY, LIVE, DELETED };
struct seat { enum state state; int id; void *guest; };
struct hall { struct seat seats[16]; };

static int hall_seat(struct hall *h, int id, void *guest)
{
    for (int i = 0; i < 16; i++)
        if (h->seats[i].state != LIVE) {
            h->seats[i] = (struct seat){LIVE, id, guest};
            return 1;
        }
    return 0;
}

static void *hall_dismiss(struct hall *h, int id)
{
    for (int i = 0; i < 16; i++)
        if (h->seats[i].state == LIVE && h->seats[i].id == id) {
            h->seats[i].state = DELETED;
            return h->seats[i].guest;
        }
    return NULL;
}

static void hall_close(struct hall *h, void (*release)(void *))
{
    for (int i = 0; i < 16; i++)
        if (h->seats[i].state == LIVE) {
            h->seats[i].state = EMPTY;
            release(h->seats[i].guest);
        }
}

void a_tombstone_takes_it_out(void)
{
    struct hall h = {0};
    char *guest = xstrdup("guest");
    if (!hall_seat(&h, 1, guest))
        free(guest);
    free(hall_dismiss(&h, 1));
    hall_dismiss(&h, 2); // expect: leak
    hall_close(&h, free);
}
