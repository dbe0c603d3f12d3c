/* A header sits in front of the block that callers see. Their pointer skips it. */
#include "../support.h"

struct header {
    size_t size;
    char *tag;
};

struct text {
    size_t length;
    char bytes[];
};

static void *block_new(size_t size)
{
    struct header *header = xmalloc(sizeof *header + size);
    header->size = size;
    header->tag = xstrdup("block");
    return header + 1;
}

static void block_free(void *block)
{
    struct header *header = (struct header *)block - 1;
    free(header->tag);
    free(header); // known false: leak escape a step back to the header is taken for an index into an array
}

static void *block_grow(void *block, size_t size)
{
    struct header *header = realloc((char *)block - sizeof *header, sizeof *header + size);
    if (!header)
        abort();
    header->size = size;
    return (char *)header + sizeof *header;
}

static char *text_new(size_t length)
{
    struct text *text = xcalloc(1, sizeof *text + length + 1);
    text->length = length;
    return text->bytes;
}

static void text_free(char *bytes)
{
    if (bytes)
        free(bytes - offsetof(struct text, bytes)); // also
}

struct user {
    char *name;
    int *scores;
};

void balanced(void)
{
    struct user *user = block_new(sizeof *user);
    user->name = text_new(8);
    user->scores = block_new(8);
    user->scores = block_grow(user->scores, 16);
    use(user);
    text_free(user->name);
    block_free(user->scores);
    block_free(user);
}

void forgets_a_block(void)
{
    int *scores = block_new(8);
    use(scores);
} // expect: leak

void forgets_a_text(void)
{
    char *name = text_new(8);
    use(name);
} // expect: leak

void forgets_a_member(void)
{
    struct user *user = block_new(sizeof *user);
    user->name = text_new(8);
    user->scores = NULL;
    block_free(user); // expect: leak
}

void frees_twice(void)
{
    char *name = text_new(8);
    text_free(name);
    text_free(name); // expect: double-free
}
