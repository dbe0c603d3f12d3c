/* A ring of nodes around one in its holder, made through a checking wrapper; and a tree that is freed from its root. */
// escapes: unchecked
#include "../support.h"

struct link { struct link *next, *prev; void *data; };
struct ring { struct link anchor; };

static void *checked(void *p)
{
    if (!p)
        abort();
    return p;
}

static void ring_init(struct ring *r) { r->anchor.next = r->anchor.prev = &r->anchor; }

static void ring_add(struct ring *r, void *data)
{
    struct link *l = checked(malloc(sizeof *l));
    l->data = data;
    l->next = &r->anchor;
    l->prev = r->anchor.prev;
    l->prev->next = r->anchor.prev = l;
}

static void *ring_first(struct ring *r) { return r->anchor.next == &r->anchor ? NULL : r->anchor.next->data; }

static void ring_end(struct ring *r, void (*release)(void *))
{
    for (struct link *l = r->anchor.next, *next; l != &r->anchor; l = next) {
        next = l->next;
        if (release)
            release(l->data);
        free(l);
    }
}

void ended(int deep)
{
    struct ring r;
    ring_init(&r);
    ring_add(&r, xstrdup("text"));
    if (deep)
        ring_end(&r, free);
    else
        ring_end(&r, NULL); // expect: leak
}

void left_in_place(struct ring *r)
{
    free(ring_first(r)); // expect: double-free
}

struct node { struct node *child[2]; void *item; };
struct set { struct node *root; };

static void set_add(struct set *s, void *item)
{
    struct node **at = &s->root;
    while (*at)
        at = &(*at)->child[strcmp(item, (*at)->item) > 0];
    *at = xcalloc(1, sizeof **at);
    (*at)->item = item;
}

static void nodes_free(struct node *n, void (*release)(void *))
{
    if (!n)
        return;
    nodes_free(n->child[0], release);
    nodes_free(n->child[1], release);
    if (release)
        release(n->item);
    free(n);
}

void freed_from_the_root(char **words)
{
    struct set copies = {NULL}, originals = {NULL};
    for (; *words; words++) {
        set_add(&copies, xstrdup(*words));
        set_add(&originals, *words);
    }
    nodes_free(copies.root, free);
    nodes_free(originals.root, NULL);
}
