/* An append takes a null tail pointer to mean an empty list. */
#include "../support.h"

struct node {
    struct node *next;
};

struct queue {
    struct node *first, *last;
};

void append(struct queue *queue)
{
    struct node *node = xcalloc(1, sizeof *node);
    if (queue->last)
        queue->last->next = node;
    else
        queue->first = node;
    queue->last = node;
}

void prepend(struct queue *queue)
{
    struct node *node = xmalloc(sizeof *node);
    node->next = queue->first;
    queue->first = node;
    if (!queue->last)
        queue->last = node;
}

void prepend_without_tail(struct queue *queue)
{
    struct node *node = xmalloc(sizeof *node);
    node->next = queue->first;
    queue->first = node; // expect: leak escape
}

void clear(struct queue *queue)
{
    while (queue->first) {
        struct node *node = queue->first;
        queue->first = node->next;
        free(node);
    }
    queue->last = NULL;
}

void rewind_tail(struct queue *queue)
{
    queue->last = queue->first; // expect: leak escape
}

void forget_tail(struct queue *queue)
{
    queue->last = NULL; // expect: leak escape
}

void drop_first(struct queue *queue)
{
    struct node *node = queue->first;
    queue->first = node->next;
    if (!queue->first)
        queue->last = NULL;
    free(node);
}

void drop_after(struct queue *queue, struct node *before)
{
    struct node *node = before->next;
    before->next = node->next;
    if (node == queue->last)
        queue->last = before;
    free(node);
}

void find_tail(struct queue *queue)
{
    struct node *node = queue->first;
    while (node && node->next)
        node = node->next;
    queue->last = node;
}
