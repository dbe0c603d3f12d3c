/* The twin of good.c, with one defect planted. */
#include <assert.h>
#include <stdlib.h>

struct rope { size_t users; int braided; unsigned char *body; };
struct braid { size_t count; struct rope **strands; };

static struct rope **strands_of(const struct rope *rope) {
    assert(rope->braided);
    return ((struct braid *)rope->body)->strands;
}

static size_t count_of(const struct rope *rope) {
    assert(rope->braided);
    return ((struct braid *)rope->body)->count;
}

static struct rope *rope_new(int braided) {
    struct rope *rope = calloc(1, sizeof *rope);
    if (!rope || !(rope->body = calloc(1, sizeof(struct braid))))
        abort();
    if (braided && !(((struct braid *)rope->body)->strands = calloc(4, sizeof rope)))
        abort();
    rope->users = 1;
    rope->braided = braided;
    return rope;
}

static void rope_add(struct rope *rope, struct rope *strand) {
    struct braid *braid = (struct braid *)rope->body;
    strand->users++;
    braid->strands[braid->count++] = strand; // expect: leak escape
}

static void rope_drop(struct rope **place) {
    struct rope *rope = *place;
    if (--rope->users == 0) {
        if (rope->braided) { // expect: leak escape
            struct rope **strands = strands_of(rope);
            for (size_t i = 1; i < count_of(rope); i++)
                rope_drop(&strands[i]);
            free(((struct braid *)rope->body)->strands); // expect: leak escape
        }
        free(rope->body);
        free(rope);
        *place = NULL;
    }
} // expect: leak

int main(void) {
    struct rope *rope = rope_new(1);
    for (int i = 0; i < 2; i++) {
        struct rope *strand = rope_new(0);
        rope_add(rope, strand);
        rope_drop(&strand);
    }
    rope_drop(&rope);
    return 0;
}
