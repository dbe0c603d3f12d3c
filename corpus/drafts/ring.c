/* A ring buffer that refuses what does not fit, and hands elements out through a parameter. */
#include "../support.h"

enum { ROOM = 8 };
struct ring { void *slots[ROOM]; unsigned head, count; };
struct server { struct ring pending, names; };

static int ring_put(struct ring *r, void *item)
{
    if (r->count == ROOM)
        return -1;
    r->slots[(r->head + r->count++) % ROOM] = item;
    return 0;
}

static int ring_take(struct ring *r, void **item)
{
    if (r->count == 0)
        return -1;
    *item = r->slots[r->head];
    r->head = (r->head + 1) % ROOM;
    r->count--;
    return 0;
}

static void *ring_peek(const struct ring *r) { return r->count ? r->slots[r->head] : NULL; }

static void offer(struct ring *r, const char *text)
{
    char *copy = xstrdup(text);
    if (ring_put(r, copy) < 0)
        free(copy);
}

void one_variable_for_two_rings(void)
{
    struct ring owner = {0}, view = {0};
    void *item;
    offer(&owner, "text");
    ring_put(&view, "literal");
    while (ring_take(&view, &item) == 0)
        use(item);
    while (ring_take(&owner, &item) == 0)
        free(item);
}

void rotated(int turns)
{
    struct ring r = {0};
    void *item;
    offer(&r, "text");
    while (turns-- && ring_take(&r, &item) == 0)
        if (ring_put(&r, item) != 0)
            free(item);
    while (r.count) {
        ring_take(&r, &item);
        free(item);
    }
}

void server_accept(struct server *s, char *name)
{
    offer(&s->pending, name);
    ring_put(&s->names, name);
}

void server_free(struct server *s)
{
    void *item;
    while (ring_take(&s->pending, &item) == 0)
        free(item);
    free(s);
}

void server_abort(struct server *s)
{
    free(s); // expect: leak
}

void refusal_ignored(struct server *s)
{
    ring_put(&s->pending, xstrdup("text")); // expect: leak
}

void left_full(void)
{
    struct ring r = {0};
    offer(&r, "text");
} // expect: leak

void peeked_and_freed(void)
{
    struct ring r = {0};
    void *item;
    offer(&r, "text");
    free(ring_peek(&r));
    while (ring_take(&r, &item) == 0) // expect: double-free
        free(item);
}
