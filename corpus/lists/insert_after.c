// Linking a node in after another is no removal, and finding a node in the list changes nothing.
#include "../support.h"

struct token {
    struct token *next;
};

static bool is_listed(const struct token *anchor, const struct token *token)
{
    for (const struct token *each = anchor; each; each = each->next)
        if (each == token)
            return true;
    return false;
}

static bool put_after(struct token *anchor, struct token *token)
{
    if (is_listed(anchor, token))
        return false;
    token->next = anchor->next;
    anchor->next = token;
    return true;
}

void add(struct token *anchor)
{
    struct token *token = xcalloc(1, sizeof *token);
    if (!put_after(anchor, token))
        free(token);
}

// The head is null only if it was before, so a failed append loses nothing.
static struct token *append(struct token **head)
{
    struct token *token = calloc(1, sizeof *token), *last = *head;
    if (!last)
        return *head = token;
    while (last->next)
        last = last->next;
    return last->next = token;
}

void free_all(struct token *token)
{
    while (token) {
        struct token *rest = token->next;
        free(token);
        token = rest;
    }
}

void appends_twice(void)
{
    struct token *head = NULL;
    if (append(&head))
        append(&head);
    free_all(head);
}
