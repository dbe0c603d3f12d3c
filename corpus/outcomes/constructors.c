/* Constructors that keep their argument, and differ in what they do with it on failure. */
#include "../support.h"

struct box {
    char *content;
};

static struct box *box_or_leave(char *content)
{
    struct box *box = malloc(sizeof *box);
    if (!box)
        return NULL;
    box->content = content;
    return box;
}

static struct box *box_or_free(char *content)
{
    struct box *box = box_or_leave(content);
    if (!box)
        free(content);
    return box;
}

void box_free(struct box *box)
{
    if (!box)
        return;
    free(box->content);
    free(box);
}

void balanced(void)
{
    box_free(box_or_free(xstrdup("a")));
}

int forgets_on_failure(void)
{
    char *content = xstrdup("a");
    struct box *box = box_or_leave(content);
    if (!box)
        return -1; // expect: leak
    box_free(box);
    return 0;
}

int frees_again_on_failure(void)
{
    char *content = xstrdup("a");
    struct box *box = box_or_free(content);
    if (!box) {
        free(content); // expect: double-free
        return -1;
    }
    box_free(box);
    return 0;
}
