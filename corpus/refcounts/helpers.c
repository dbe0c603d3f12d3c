/* Counts that are changed by helpers, which see only the number. */
// escapes: unchecked
#include <stdatomic.h>

#include "../support.h"

/* The new value comes back through an argument, and the result says that all went well. */

static int count_up(_Atomic int *count, int *now)
{
    *now = atomic_fetch_add(count, 1) + 1;
    return 1;
}

static int count_down(_Atomic int *count, int *now)
{
    *now = atomic_fetch_sub(count, 1) - 1;
    return 1;
}

struct key {
    char *name;
    _Atomic int users;
};

static struct key *key_new(void)
{
    struct key *key = xmalloc(sizeof *key);
    key->name = xmalloc(8);
    key->users = 1;
    return key;
}

static int key_share(struct key *key)
{
    int now;
    if (!count_up(&key->users, &now))
        return 0;
    return now > 1;
}

static void key_free(struct key *key)
{
    int now;
    count_down(&key->users, &now);
    if (now > 0)
        return;
    free(key->name);
    free(key);
}

void holds_a_key_while_working(struct key *key)
{
    if (!key_share(key))
        return;
    use(key->name);
    key_free(key);
}

void shares_a_key_with_nobody(void)
{
    struct key *key = key_new();
    key_share(key);
    key_free(key);
} // expect: leak

/* The number is wrapped twice, the amount is an argument, and the same type also keeps statistics. */

typedef struct { int value; } counter;
typedef struct { counter inner; } references;

static int counter_add(int amount, counter *to)
{
    if (!to)
        abort();
    return __sync_add_and_fetch(&to->value, amount);
}

static void references_get(references *count) { counter_add(1, &count->inner); }
static int references_put(references *count) { return counter_add(-1, &count->inner) == 0; }

struct page {
    char *data;
    references held;
    counter reads;
};

static struct page *page_new(void)
{
    struct page *page = xmalloc(sizeof *page);
    page->data = xmalloc(8);
    page->held.inner.value = 1;
    page->reads.value = 0;
    return page;
}

static void page_put(struct page *page)
{
    if (references_put(&page->held)) {
        free(page->data);
        free(page);
    }
}

void balanced(void)
{
    struct page *page = page_new();
    references_get(&page->held);
    counter_add(1, &page->reads);
    page_put(page);
    page_put(page);
}

void one_release_too_few(void)
{
    struct page *page = page_new();
    references_get(&page->held);
    page_put(page);
} // expect: leak

void one_release_too_many(void)
{
    struct page *page = page_new();
    counter_add(1, &page->reads);
    page_put(page);
    page_put(page); // expect: double-free
}

/* The count comes first, so it has the object's own address. */

struct buffer {
    references held;
    char *data;
};

static void buffer_put(struct buffer *buffer)
{
    if (references_put(&buffer->held)) {
        free(buffer->data);
        free(buffer);
    }
}

void keeps_a_buffer_on_error(struct buffer *buffer, int failed)
{
    references_get(&buffer->held);
    if (failed)
        return; // expect: leak
    buffer_put(buffer);
}
