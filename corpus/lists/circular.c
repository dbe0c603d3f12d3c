/* In a ring no link owns, so its nodes escape. What each node holds is still checked. */
// escapes: unchecked
#include "../support.h"

struct node {
    char *name;
    struct node *next, *previous;
};

static void append(struct node *ring, const char *name)
{
    struct node *node = xmalloc(sizeof *node);
    node->name = xstrdup(name);
    node->next = ring;
    node->previous = ring->previous;
    ring->previous->next = node;
    ring->previous = node;
}

static void clear(struct node *ring)
{
    for (struct node *node = ring->next, *next; node != ring; node = next) {
        next = node->next;
        free(node->name);
        free(node);
    }
    ring->next = ring->previous = ring;
}

void with_a_sentinel(char **names)
{
    struct node ring = { NULL, &ring, &ring };
    while (*names)
        append(&ring, *names++);
    clear(&ring);
}

void drop_first(struct node *ring)
{
    struct node *node = ring->next;
    ring->next = node->next;
    ring->next->previous = ring;
    free(node); // expect: leak
}
