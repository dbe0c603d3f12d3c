/* Links are rewritten. All but the last function are right. */
// escapes: unchecked
#include "../support.h"

struct node {
    struct node *next;
    int key;
};

void list_free(struct node *head)
{
    if (head) {
        list_free(head->next);
        free(head);
    }
}

struct node *build_in_order(int count)
{
    struct node *head = NULL, **tail = &head;
    for (int i = 0; i < count; i++) {
        *tail = xcalloc(1, sizeof **tail);
        tail = &(*tail)->next;
    }
    return head;
}

struct node *build_with_last(int count)
{
    struct node *head = NULL, *last = NULL;
    for (int i = 0; i < count; i++) {
        struct node *node = xcalloc(1, sizeof *node);
        if (last)
            last->next = node;
        else
            head = node;
        last = node;
    }
    return head;
}

struct node *reverse(struct node *head)
{
    struct node *done = NULL;
    while (head) {
        struct node *next = head->next;
        head->next = done;
        done = head;
        head = next;
    }
    return done;
}

void remove_all(struct node **link, int key)
{
    while (*link) {
        struct node *node = *link;
        if (node->key == key) {
            *link = node->next;
            free(node);
        } else {
            link = &node->next;
        }
    }
}

struct node *remove_first(struct node *head, int key)
{
    for (struct node *before = NULL, *node = head; node; before = node, node = node->next) {
        if (node->key != key)
            continue;
        if (before)
            before->next = node->next;
        else
            head = node->next;
        free(node);
        break;
    }
    return head;
}

int insert_after(struct node *at, int key)
{
    struct node *node = xmalloc(sizeof *node);
    if (at->key == key)
        return -1; // expect: leak
    node->key = key;
    node->next = at->next;
    at->next = node;
    return 0;
}
