/* A function that unlinks a node is trusted only with the list that the node is on. */
#include "../support.h"

struct node {
    struct node *next, *prev;
};

struct list {
    struct node *first;
};

static struct node *push(struct list *list)
{
    struct node *node = xcalloc(1, sizeof *node);
    node->next = list->first;
    if (node->next)
        node->next->prev = node;
    list->first = node;
    return node;
}

static void drop(struct list *list, struct node *node)
{
    if (node->prev)
        node->prev->next = node->next;
    else
        list->first = node->next;
    if (node->next)
        node->next->prev = node->prev;
    free(node);
}

void clear(struct list *list)
{
    while (list->first) {
        struct node *node = list->first;
        list->first = node->next;
        free(node);
    }
}

void from_its_own(struct list *list) { drop(list, push(list)); }

void from_another(struct list *list, struct list *other)
{
    drop(other, push(list)); // expect: leak escape, double-free escape
}
