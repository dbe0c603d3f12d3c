/* A search tree and a list that are known by their first nodes, with no record to hold them. */
// escapes: unchecked
#include "../support.h"

struct tree { struct tree *left, *right; void *key, *value; };

static struct tree *tree_insert(struct tree *t, void *key, void *value)
{
    if (!t) {
        t = xcalloc(1, sizeof *t);
        t->key = key;
        t->value = value;
    } else if (strcmp(key, t->key) < 0) {
        t->left = tree_insert(t->left, key, value);
    } else {
        t->right = tree_insert(t->right, key, value);
    }
    return t;
}

static void *tree_find(struct tree *t, const char *key)
{
    if (!t)
        return NULL;
    int order = strcmp(key, t->key);
    return order == 0 ? t->value : tree_find(order < 0 ? t->left : t->right, key);
}

static void tree_free(struct tree *t, void (*free_key)(void *), void (*free_value)(void *))
{
    if (!t)
        return;
    tree_free(t->left, free_key, free_value);
    tree_free(t->right, free_key, free_value);
    if (free_key)
        free_key(t->key);
    if (free_value)
        free_value(t->value);
    free(t);
}

static struct tree *indexed(char **words)
{
    struct tree *t = NULL;
    for (; *words; words++)
        t = tree_insert(t, *words, xstrdup("value"));
    return t;
}

void values_owned(char **words)
{
    struct tree *t = indexed(words);
    use(tree_find(t, "key"));
    tree_free(t, NULL, free);
}

void keys_owned(void)
{
    struct tree *t = tree_insert(NULL, xstrdup("key"), "literal");
    tree_free(t, free, NULL);
}

void values_left(char **words)
{
    tree_free(indexed(words), NULL, NULL); // expect: leak
}

void found_and_freed(char **words)
{
    struct tree *t = indexed(words);
    free(tree_find(t, "key"));
    tree_free(t, NULL, free); // expect: double-free
}

struct cell { void *data; struct cell *next; };

static void push(struct cell **list, void *data)
{
    struct cell *c = xmalloc(sizeof *c);
    c->data = data;
    c->next = *list;
    *list = c;
}

static void *pop(struct cell **list)
{
    struct cell *c = *list;
    void *data = c->data;
    *list = c->next;
    free(c);
    return data;
}

static void drop(struct cell *list)
{
    while (list)
        pop(&list);
}

void popped(int n)
{
    struct cell *owner = NULL, *view = NULL;
    while (n--) {
        push(&owner, xstrdup("word"));
        push(&view, "literal");
    }
    while (owner)
        free(pop(&owner));
    drop(view);
}

void freed_in_place(int n)
{
    struct cell *list = NULL;
    while (n--)
        push(&list, xstrdup("word"));
    for (struct cell *c = list, *next; c; c = next) {
        next = c->next;
        free(c->data);
        free(c);
    }
}

void only_nodes_freed(int n)
{
    struct cell *list = NULL;
    while (n--)
        push(&list, xstrdup("word"));
    for (struct cell *c = list, *next; c; c = next) {
        next = c->next;
        free(c); // expect: leak
    }
}

void dropped(int n)
{
    struct cell *list = NULL;
    while (n--)
        push(&list, xstrdup("word"));
    drop(list); // expect: leak
}

static struct cell *select_some(struct cell *list, int (*wanted)(const void *))
{
    struct cell *chosen = NULL;
    for (; list; list = list->next)
        if (wanted(list->data))
            push(&chosen, list->data);
    return chosen;
}

static void visit(struct cell *list, void (*each)(void *))
{
    for (; list; list = list->next)
        each(list->data);
}

void a_selection_is_a_view(struct cell *all, int (*wanted)(const void *))
{
    struct cell *some = select_some(all, wanted); // expect: double-free
    visit(some, free); // also
    drop(some);
}
