/* A function that returns what it has also stored only lends it, unless its callers release the result. */
#include "../support.h"

struct context {
    int depth;
};

static struct context *current;

static void set_current(struct context *context)
{
    current = context; // expect: leak escape
}

static struct context *make_current(void)
{
    struct context *context = xcalloc(1, sizeof *context);
    set_current(context);
    return context;
}

static struct context *get_current(bool make)
{
    if (!current && make)
        return make_current();
    return current;
}

void enter(void)
{
    get_current(true)->depth++;
}

int depth(void)
{
    struct context *context = get_current(true);
    return context->depth;
}

void finish(void)
{
    free(get_current(false)); // known false: double-free escape a getter does not say which global it read
    set_current(NULL);
}

/* This global only remembers the latest of the objects that callers own. */
static struct context *latest;

static struct context *context_new(void)
{
    struct context *context = xcalloc(1, sizeof *context);
    latest = context;
    return context;
}

void balanced(void)
{
    free(context_new());
}

void also_balanced(void)
{
    struct context *context = context_new();
    use(latest);
    free(context);
}

void forgets(void)
{
    struct context *context = context_new();
    use(context);
} // expect: leak
