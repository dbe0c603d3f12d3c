/* A name such as `*_free` pairs a release with the result of another function that has no spec. */
#include "../support.h"

struct cursor;
struct cursor *cursor_new(void);
int cursor_depth(const struct cursor *cursor);
void cursor_free(struct cursor *cursor);

int paired(void)
{
    struct cursor *cursor = cursor_new();
    int depth = cursor_depth(cursor);
    cursor_free(cursor);
    return depth;
}

int skipped_on_one_path(void)
{
    struct cursor *cursor = cursor_new();
    if (cursor_depth(cursor) > 3)
        return -1; // expect: leak
    cursor_free(cursor);
    return 0;
}

void a_name_does_not_settle_a_known_allocation(void)
{
    struct cursor *cursor = xmalloc(8);
    cursor_free(cursor); // expect: leak escape
}
