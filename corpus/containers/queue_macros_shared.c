/* Nodes that are on two lists at once, or that something else owns. */
#include "../support.h"
#include <sys/queue.h>

/* One type of head for both lists, of which one owns. */
struct page {
    bool dirty;
    LIST_ENTRY(page) in_all;
    LIST_ENTRY(page) in_dirty;
};

LIST_HEAD(pages, page);

struct cache {
    struct pages all, dirty;
};

void load(struct cache *cache, bool dirty)
{
    struct page *page = xmalloc(sizeof *page);
    page->dirty = dirty;
    LIST_INSERT_HEAD(&cache->all, page, in_all);
    if (dirty)
        LIST_INSERT_HEAD(&cache->dirty, page, in_dirty);
}

void flush(struct cache *cache)
{
    for (struct page *page; (page = LIST_FIRST(&cache->dirty));) {
        LIST_REMOVE(page, in_dirty);
        page->dirty = false;
    }
}

static void evict(struct page *page)
{
    if (page->dirty)
        LIST_REMOVE(page, in_dirty);
    LIST_REMOVE(page, in_all);
    free(page);
}

void evict_dirty(struct cache *cache)
{
    while (!LIST_EMPTY(&cache->dirty))
        evict(LIST_FIRST(&cache->dirty));
}

void cache_free(struct cache *cache)
{
    while (!LIST_EMPTY(&cache->all))
        evict(LIST_FIRST(&cache->all));
    free(cache);
}

void discard_dirty(struct cache *cache)
{
    struct page *page = LIST_FIRST(&cache->dirty);
    if (!page)
        return;
    LIST_REMOVE(page, in_dirty);
    free(page); // expect: double-free
}

/* A tree: each node has a head and a link of the same shape. */
struct folder {
    TAILQ_HEAD(, folder) children;
    TAILQ_ENTRY(folder) sibling;
    struct folder *parent;
};

struct folder *folder_new(struct folder *parent)
{
    struct folder *folder = xmalloc(sizeof *folder);
    TAILQ_INIT(&folder->children);
    folder->parent = parent;
    if (parent)
        TAILQ_INSERT_TAIL(&parent->children, folder, sibling);
    return folder;
}

void folder_free(struct folder *folder)
{
    for (struct folder *child; (child = TAILQ_FIRST(&folder->children));) {
        TAILQ_REMOVE(&folder->children, child, sibling);
        folder_free(child);
    }
    free(folder);
}

void folders(void)
{
    struct folder *root = folder_new(NULL);
    folder_new(folder_new(root));
    folder_free(root);
}

/* The nodes are parts of one block. */
struct slot {
    SLIST_ENTRY(slot) link;
    int number;
};

struct pool {
    struct slot *slots;
    SLIST_HEAD(, slot) spare;
};

void pool_free(struct pool *pool)
{
    free(pool->slots);
    free(pool);
}

struct pool *pool_new(int count)
{
    struct pool *pool = xmalloc(sizeof *pool);
    pool->slots = xcalloc(count, sizeof *pool->slots);
    SLIST_INIT(&pool->spare);
    for (int i = 0; i < count; i++)
        SLIST_INSERT_HEAD(&pool->spare, &pool->slots[i], link);
    return pool;
}

int pool_take(struct pool *pool)
{
    struct slot *slot = SLIST_FIRST(&pool->spare);
    SLIST_REMOVE_HEAD(&pool->spare, link);
    return slot->number;
}

/* The nodes are on the stack. */
struct waiter {
    TAILQ_ENTRY(waiter) link;
    int signal;
};

static TAILQ_HEAD(, waiter) waiters = TAILQ_HEAD_INITIALIZER(waiters);

void wait_for(int signal)
{
    struct waiter waiter = { .signal = signal };
    TAILQ_INSERT_TAIL(&waiters, &waiter, link);
    getchar();
    TAILQ_REMOVE(&waiters, &waiter, link);
}

/* The list holds a counted reference. */
struct client {
    int references;
    LIST_ENTRY(client) link;
};

static LIST_HEAD(, client) clients;

static void client_unref(struct client *client)
{
    if (--client->references == 0)
        free(client);
}

void client_connect(void)
{
    struct client *client = xmalloc(sizeof *client);
    client->references = 1;
    client->references++;
    LIST_INSERT_HEAD(&clients, client, link);
    client_unref(client);
}

void clients_close(void)
{
    for (struct client *client; (client = LIST_FIRST(&clients));) {
        LIST_REMOVE(client, link);
        client_unref(client);
    }
}
