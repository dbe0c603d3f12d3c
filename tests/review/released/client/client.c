#include "../src/system.h"

struct buffer *buffer_new(void);
int buffer_set(struct buffer *, char *);
void buffer_free(struct buffer *);

void careful(void) {
    struct buffer *b = buffer_new();
    if (!b) return;
    char *data = malloc(1);
    if (buffer_set(b, data) != 0) free(data);
    buffer_free(b);
}
void careless(void) { struct buffer *b = buffer_new(); }
