/* A list whose nodes own the next node and a word. */
#include "../support.h"

struct node {
    struct node *next;
    char *word;
};

static struct node *push(struct node *head, const char *word)
{
    struct node *node = xmalloc(sizeof *node);
    node->word = xstrdup(word);
    node->next = head;
    return node;
}

static void list_free(struct node *head)
{
    while (head) {
        struct node *next = head->next;
        free(head->word);
        free(head); // also
        head = next;
    }
}

static int length(const struct node *head)
{
    int count = 0;
    for (; head; head = head->next)
        count++;
    return count;
}

char *pop(struct node **head)
{
    struct node *node = *head;
    if (!node)
        return NULL;
    char *word = node->word;
    *head = node->next;
    free(node);
    return word;
}

int balanced(int count)
{
    struct node *head = NULL;
    for (int i = 0; i < count; i++)
        head = push(head, "a");
    free(pop(&head));
    count = length(head);
    list_free(head);
    return count;
}

int forgotten(void)
{
    struct node *head = push(push(NULL, "a"), "b");
    return length(head); // expect: leak
}

void frees_only_the_first(void)
{
    struct node *head = push(push(NULL, "a"), "b");
    free(head->word);
    free(head); // expect: leak
}

void frees_only_the_nodes(void)
{
    struct node *head = push(push(NULL, "a"), "b"), *next;
    for (; head; head = next) {
        next = head->next;
        free(head); // expect: leak
    }
}

void freed_twice(void)
{
    struct node *head = push(NULL, "a");
    list_free(head);
    list_free(head); // expect: double-free
}
