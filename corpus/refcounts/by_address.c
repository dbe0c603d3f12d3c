/* A counted rope drops each strand by its address. The strands sit behind an untyped member. */
#include "../support.h"

struct rope {
    size_t users;
    int braided;
    void *body;
};

struct braid {
    size_t count;
    struct rope **strands;
};

struct rope *rope_new(int braided)
{
    struct rope *rope = xcalloc(1, sizeof *rope);
    rope->body = xcalloc(1, sizeof(struct braid));
    if (braided)
        ((struct braid *)rope->body)->strands = xcalloc(4, sizeof rope);
    rope->users = 1;
    rope->braided = braided;
    return rope;
}

void rope_add(struct rope *rope, struct rope *strand)
{
    struct braid *braid = rope->body;
    strand->users++;
    braid->strands[braid->count++] = strand; // expect: leak escape
}

void rope_drop(struct rope **place)
{
    struct rope *rope = *place;
    if (--rope->users == 0) {
        if (rope->braided) { // expect: leak escape
            struct braid *braid = rope->body;
            for (size_t i = 0; i < braid->count; i++)
                rope_drop(&braid->strands[i]);
            free(braid->strands);
        }
        free(rope->body);
        free(rope);
        *place = NULL;
    }
}

void balanced(void)
{
    struct rope *rope = rope_new(1), *strand = rope_new(0);
    rope_add(rope, strand);
    rope_drop(&strand);
    rope_drop(&rope);
}

void forgets_a_strand(void)
{
    struct rope *rope = rope_new(1), *strand = rope_new(0);
    rope_add(rope, strand);
    rope_drop(&rope);
} // expect: leak
