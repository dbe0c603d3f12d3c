/* A reference count that no spec describes. */
// escapes: unchecked
#include "../support.h"

struct blob {
    int references;
    char *data;
};

static struct blob *blob_new(void)
{
    struct blob *blob = xmalloc(sizeof *blob);
    blob->references = 1;
    blob->data = xmalloc(8);
    return blob;
}

static struct blob *blob_retain(struct blob *blob)
{
    blob->references++;
    return blob;
}

static void blob_release(struct blob *blob)
{
    if (--blob->references > 0)
        return;
    free(blob->data);
    free(blob);
}

void balanced(void)
{
    struct blob *blob = blob_new();
    struct blob *again = blob_retain(blob);
    blob_release(blob);
    blob_release(again);
}

void holds_while_working(struct blob *blob)
{
    blob_retain(blob);
    use(blob->data);
    blob_release(blob);
}

void never_released(void)
{
    struct blob *blob = blob_new();
    use(blob);
} // expect: leak

void one_release_too_few(void)
{
    struct blob *blob = blob_new();
    blob_retain(blob);
    blob_release(blob);
} // expect: leak

void one_release_too_many(void)
{
    struct blob *blob = blob_new();
    blob_release(blob);
    blob_release(blob); // expect: double-free
}
