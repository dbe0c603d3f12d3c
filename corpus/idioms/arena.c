/* An arena owns its chunks. What it hands out points into one, and is only borrowed. */
#include "../support.h"

struct chunk {
    struct chunk *next;
    size_t used;
    char bytes[256];
};

struct arena {
    struct chunk *chunks;
};

static void *arena_alloc(struct arena *arena, size_t size)
{
    struct chunk *chunk = arena->chunks;
    if (!chunk || chunk->used + size > sizeof chunk->bytes) {
        chunk = xmalloc(sizeof *chunk);
        chunk->used = 0;
        chunk->next = arena->chunks;
        arena->chunks = chunk;
    }
    void *block = chunk->bytes + chunk->used;
    chunk->used += size;
    return block;
}

static void arena_clear(struct arena *arena)
{
    while (arena->chunks) {
        struct chunk *chunk = arena->chunks;
        arena->chunks = chunk->next;
        free(chunk);
    }
}

/* A pool gives each request a block of its own, behind a link. */
struct link {
    struct link *next;
};

struct pool {
    struct link *blocks;
};

static void *pool_alloc(struct pool *pool, size_t size)
{
    struct link *link = xmalloc(sizeof *link + size);
    link->next = pool->blocks;
    pool->blocks = link;
    return link + 1;
}

static void pool_clear(struct pool *pool)
{
    for (struct link *link = pool->blocks, *next; link; link = next) {
        next = link->next;
        free(link); // also
    }
    pool->blocks = NULL;
}

struct node {
    struct node *left;
    char *name;
};

static struct node *node_new(struct arena *arena, struct node *left)
{
    struct node *node = arena_alloc(arena, sizeof *node);
    node->left = left;
    node->name = arena_alloc(arena, 8);
    return node;
}

void balanced(void)
{
    struct arena arena = { NULL };
    use(node_new(&arena, node_new(&arena, NULL)));
    arena_clear(&arena);
}

void balanced_pool(void)
{
    struct pool pool = { NULL };
    struct node *node = pool_alloc(&pool, sizeof *node);
    node->name = pool_alloc(&pool, 8);
    use(node);
    pool_clear(&pool);
}

void forgets_the_arena(void)
{
    struct arena arena = { NULL };
    use(node_new(&arena, NULL));
} // expect: leak

void forgets_the_pool(void)
{
    struct pool pool = { NULL };
    use(pool_alloc(&pool, 8));
} // expect: leak

void clears_twice(void)
{
    struct pool pool = { NULL };
    use(pool_alloc(&pool, 8));
    struct pool copy = pool;
    pool_clear(&pool);
    pool_clear(&copy); // expect: double-free
}
