/* Unlinking moves a node's ownership, whichever way the link is reached. */
// escapes: unchecked
#include "../support.h"

struct node {
    struct node *next, *previous;
    char *word;
};

struct chain {
    struct node *first, *last;
};

static void node_free(struct node *node)
{
    free(node->word);
    free(node);
}

void chain_free(struct chain *chain)
{
    for (struct node *node = chain->first, *next; node; node = next) {
        next = node->next;
        node_free(node);
    }
    free(chain);
}

void append(struct node **link, const char *word)
{
    struct node *node = xmalloc(sizeof *node);
    *node = (struct node){ .word = xstrdup(word) };
    while (*link)
        link = &(*link)->next;
    *link = node;
}

static void unlink_node(struct chain *chain, struct node *node)
{
    if (node->previous)
        node->previous->next = node->next;
    else
        chain->first = node->next;
    if (node->next)
        node->next->previous = node->previous;
    else
        chain->last = node->previous;
    node->next = NULL;
}

void drop_last(struct chain *chain)
{
    struct node *node = chain->last;
    unlink_node(chain, node);
    node_free(node);
}

void forget_last(struct chain *chain)
{
    unlink_node(chain, chain->last); // expect: leak
}

void empty_buckets(struct node **buckets, int count)
{
    for (int i = 0; i < count; i++)
        while (buckets[i]) {
            struct node *node = buckets[i];
            buckets[i] = node->next;
            node_free(node);
        }
    free(buckets);
}
