#include "../src/system.h"

struct buffer { char *data; };
struct buffer *buffer_new(void) {
    struct buffer *b = malloc(sizeof *b);
    if (b) b->data = 0;
    return b;
}
int buffer_set(struct buffer *b, char *data) {
    if (b->data) return -1;
    b->data = data;
    return 0;
}
void buffer_free(struct buffer *b) { free(b->data); free(b); }
