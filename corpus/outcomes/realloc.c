/* realloc takes the block only when it succeeds. */
#include "../support.h"

struct buffer {
    char *data;
    size_t size;
};

char *grows_carefully(void)
{
    char *p = xmalloc(8);
    char *bigger = realloc(p, 16);
    if (!bigger) {
        free(p);
        return NULL;
    }
    return bigger;
}

char *grows_in_place(void)
{
    char *p = xmalloc(8);
    p = realloc(p, 16); // expect: leak
    return p;
}

char *grows_or_dies(int turns)
{
    char *p = NULL;
    for (int i = 1; i <= turns; i++) {
        p = realloc(p, i);
        if (!p)
            abort();
    }
    return p;
}

void frees_the_old_block(void)
{
    char *p = xmalloc(8);
    char *bigger = realloc(p, 16);
    free(p); // expect: double-free
    free(bigger);
}

char *shrinks_if_it_can(void)
{
    char *p = xmalloc(16);
    char *smaller = realloc(p, 8);
    return smaller ? smaller : p;
}

int buffer_grow(struct buffer *buffer)
{
    char *bigger = realloc(buffer->data, buffer->size + 8);
    if (!bigger)
        return -1;
    buffer->data = bigger;
    buffer->size += 8;
    return 0;
}

int buffer_grow_in_place(struct buffer *buffer)
{
    buffer->data = realloc(buffer->data, buffer->size + 8); // expect: leak
    return buffer->data ? 0 : -1;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    free(buffer);
}
