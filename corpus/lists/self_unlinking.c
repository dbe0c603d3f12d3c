/* A destroyer first takes its node off whatever list that is on. So a caller may pass a node that it only borrows. */
#include "../support.h"

struct node {
    struct node *parent, *previous, *next, *first;
};

struct cursor {
    struct node *at;
};

struct document {
    struct node *root;
};

static void free_all(struct node *node)
{
    while (node) {
        struct node *next = node->next;
        free_all(node->first);
        free(node);
        node = next;
    }
}

void node_unlink(struct node *node)
{
    if (node->previous)
        node->previous->next = node->next;
    if (node->next)
        node->next->previous = node->previous;
    if (node->parent && node->parent->first == node)
        node->parent->first = node->next;
}

void node_free(struct node *node)
{
    node_unlink(node);
    node->next = NULL;
    free_all(node); // also
}

struct node *node_add(struct node *parent)
{
    struct node *node = xcalloc(1, sizeof *node);
    node->parent = parent;
    node->next = parent->first;
    if (node->next)
        node->next->previous = node;
    parent->first = node;
    return node;
}

struct document *document_new(void)
{
    struct document *document = xmalloc(sizeof *document);
    document->root = xcalloc(1, sizeof(struct node));
    return document;
}

void document_free(struct document *document)
{
    node_free(document->root);
    free(document);
}

struct cursor *cursor_new(struct node *parent)
{
    struct cursor *cursor = xmalloc(sizeof *cursor);
    cursor->at = node_add(parent);
    return cursor;
}

void cursor_free(struct cursor *cursor)
{
    free(cursor);
}

void cursor_erase(struct cursor *cursor)
{
    node_free(cursor->at);
    cursor_free(cursor);
}

void drops_the_children(struct node *parent)
{
    while (parent->first)
        node_free(parent->first);
}

void drops_the_second(struct node *parent)
{
    node_free(parent->first->next);
}

void changes_its_mind(struct node *parent)
{
    struct node *node = node_add(parent);
    if (rand())
        node_free(node);
}

void never_linked(void)
{
    struct node *node = xcalloc(1, sizeof *node);
    if (rand())
        return; // expect: leak
    node_free(node);
}

void frees_twice(struct node *parent)
{
    struct node *node = node_add(parent);
    node_free(node);
    node_free(node); // expect: double-free
}
