// A null from `realloc` is a failure only if the size is not zero.
#include "../support.h"

struct buffer { char *bytes; };

static void *resized(void *block, size_t size) {
    block = realloc(block, size);
    if (!block && size > 0)
        abort();
    return block;
}

void buffer_resize(struct buffer *b, size_t size) { b->bytes = resized(b->bytes, size); }

void buffer_free(struct buffer *b) {
    free(b->bytes);
    free(b);
}
