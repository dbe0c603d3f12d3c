/* A doubly linked list whose destroyer is given when it is made, with an iterator. */
// escapes: unchecked
#include "../support.h"

typedef struct node { struct node *prev, *next; void *data; } node;
typedef struct { node *first, *last; size_t length; void (*destroy)(void *); } list;
typedef struct { list *of; node *at; } cursor;

static list *list_new(void (*destroy)(void *))
{
    list *l = xmalloc(sizeof *l);
    l->first = l->last = NULL;
    l->length = 0;
    l->destroy = destroy;
    return l;
}

static void list_append(list *l, void *data)
{
    node *n = xmalloc(sizeof *n);
    n->data = data;
    n->next = NULL;
    n->prev = l->last;
    if (l->last)
        l->last->next = n;
    else
        l->first = n;
    l->last = n;
    l->length++;
}

static void *unlink_node(list *l, node *n)
{
    void *data = n->data;
    if (n->prev)
        n->prev->next = n->next;
    else
        l->first = n->next;
    if (n->next)
        n->next->prev = n->prev;
    else
        l->last = n->prev;
    l->length--;
    free(n);
    return data;
}

static void *list_shift(list *l) { return l->first ? unlink_node(l, l->first) : NULL; }

static void list_delete(list *l, node *n)
{
    void *data = unlink_node(l, n);
    if (l->destroy)
        l->destroy(data);
}

static int list_forget(list *l, void *data)
{
    for (node *n = l->first; n; n = n->next)
        if (n->data == data) {
            unlink_node(l, n);
            return 1;
        }
    return 0;
}

static node *list_find(list *l, const void *key, int (*compare)(const void *, const void *))
{
    node *n = l->first;
    while (n && compare(n->data, key) != 0)
        n = n->next;
    return n;
}

static void list_splice(list *to, list *from)
{
    if (!from->first)
        return;
    from->first->prev = to->last;
    if (to->last)
        to->last->next = from->first;
    else
        to->first = from->first;
    to->last = from->last;
    to->length += from->length;
    from->first = from->last = NULL;
    from->length = 0;
}

static void list_free(list *l)
{
    while (l->first)
        list_delete(l, l->first);
    free(l);
}

static void cursor_start(cursor *c, list *l) { c->of = l; c->at = l->first; }

static void *cursor_next(cursor *c)
{
    if (!c->at)
        return NULL;
    void *data = c->at->data;
    c->at = c->at->next;
    return data;
}

struct user { char *name; list *tags; };

static struct user *user_new(const char *name)
{
    struct user *user = xmalloc(sizeof *user);
    user->name = xstrdup(name);
    user->tags = list_new(free);
    list_append(user->tags, xstrdup("new"));
    return user;
}

static void user_free(void *data)
{
    struct user *user = data;
    list_free(user->tags);
    free(user->name);
    free(user); // also
}

static int has_name(const void *user, const void *name) { return strcmp(((const struct user *)user)->name, name); }

static list *users_named(char **names)
{
    list *users = list_new(user_free);
    for (; *names; names++)
        list_append(users, user_new(*names));
    return users;
}

void viewed_through_a_cursor(char **names)
{
    list *users = users_named(names), *seen = list_new(NULL);
    cursor c;
    cursor_start(&c, users);
    for (struct user *user; (user = cursor_next(&c));)
        list_append(seen, user->name);
    list_free(seen);
    list_free(users);
}

void freed_by_walking(int count)
{
    list *words = list_new(NULL);
    while (count--)
        list_append(words, xstrdup("word"));
    for (node *n = words->first; n; n = n->next)
        free(n->data);
    list_free(words);
}

void freed_through_a_cursor(int count)
{
    list *words = list_new(NULL);
    cursor c;
    while (count--)
        list_append(words, xstrdup("word"));
    cursor_start(&c, words);
    for (char *word; (word = cursor_next(&c));)
        free(word);
    list_free(words);
}

void found_and_deleted(char **names)
{
    list *users = users_named(names);
    node *n = list_find(users, "root", has_name);
    if (n)
        list_delete(users, n);
    list_free(users);
}

void taken_back(char **names)
{
    list *users = users_named(names);
    struct user *guest = user_new("guest");
    list_append(users, guest);
    if (list_forget(users, guest))
        user_free(guest);
    list_free(users);
}

void spliced(char **names, char **more)
{
    list *users = users_named(names), *others = users_named(more);
    list_splice(users, others);
    list_free(others);
    list_free(users);
}

void shifted_and_dropped(char **names)
{
    list *users = users_named(names);
    list_shift(users); // expect: leak
    list_free(users);
}

void no_destroyer(void)
{
    list *words = list_new(NULL);
    list_append(words, xstrdup("word"));
    list_free(words); // expect: leak
}

void shallow_destroyer(void)
{
    list *users = list_new(free); // expect: leak
    list_append(users, user_new("root"));
    list_free(users);
}

void freed_and_deleted(char **names)
{
    list *users = users_named(names);
    node *n = list_find(users, "root", has_name);
    if (n) {
        user_free(n->data); // expect: double-free
        list_delete(users, n);
    }
    list_free(users);
}

void in_two_owners(void)
{
    list *one = list_new(free), *other = list_new(free); // also
    char *word = xstrdup("word");
    list_append(one, word);
    list_append(other, word); // expect: double-free
    list_free(one);
    list_free(other);
}

void list_left(void)
{
    list *words = list_new(NULL);
    list_append(words, "literal");
} // expect: leak
