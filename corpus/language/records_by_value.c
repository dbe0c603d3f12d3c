/* Records that are copied, passed and returned, initialiser lists and compound literals. */
#include "../support.h"

struct span {
    char *data;
    size_t size;
};

static struct span span_new(size_t size)
{
    return (struct span){ .data = xmalloc(size), .size = size };
}

static void span_show(struct span span)
{
    use(span.data);
}

static void span_free(struct span span)
{
    free(span.data); // also
}

void balanced(void)
{
    struct span span = span_new(8);
    span_show(span);
    span_free(span);
}

void forgotten(void)
{
    struct span span = span_new(8);
    span_show(span);
} // expect: leak

void moved_by_a_copy(void)
{
    struct span first = { xmalloc(8), 8 }, second;
    second = first;
    free(second.data);
}

void both_copies_are_freed(void)
{
    struct span first = span_new(8);
    struct span second = first;
    span_free(first);
    span_free(second); // expect: double-free
}

void overwritten_whole(void)
{
    struct span span = span_new(8);
    span = span_new(16); // expect: leak
    span_free(span);
}

void copied_to_the_heap(void)
{
    struct span local = span_new(8);
    struct span *kept = xmalloc(sizeof *kept);
    memcpy(kept, &local, sizeof local);
    free(kept->data);
    free(kept);
}

void borrows_on_the_stack(char *text)
{
    span_show((struct span){ text, strlen(text) });
}

static struct span span_grown(struct span span)
{
    span.data = realloc(span.data, span.size *= 2);
    if (!span.data)
        abort();
    return span;
}

static struct span span_clone(struct span span)
{
    span.data = xmalloc(span.size);
    return span;
}

static void span_show_rest(struct span span)
{
    span.data = strchr(span.data, ' ');
    use(span.data);
}

static void span_free_and_clear(struct span span)
{
    free(span.data);
    span.data = NULL;
}

void changed_only_in_the_callee(void)
{
    struct span span = span_grown(span_new(8));
    struct span clone = span_clone(span);
    span_show_rest(span);
    span_free(clone);
    span_free(span);
}

void cleared_only_in_the_callee(void)
{
    struct span span = span_new(8);
    span_free_and_clear(span);
    free(span.data); // expect: double-free
}

void filled_only_in_the_callee(struct span span)
{
    span.data = xmalloc(8);
    use(span.data);
} // expect: leak
