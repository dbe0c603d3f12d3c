/* A signature does not say in which order a callee changes one cell through two arguments. */
#include "../support.h"

struct box {
    char *text;
};

static void clear_both(struct box *one, struct box *other)
{
    free(one->text);
    free(other->text); // expect: double-free
    one->text = other->text = NULL;
}

static void move(struct box *to, struct box *from)
{
    to->text = from->text;
    from->text = NULL;
}

static void swap(struct box *one, struct box *other)
{
    char *text = one->text;
    one->text = other->text;
    other->text = text;
}

void clears_one_twice(void)
{
    struct box box = {xstrdup("a")};
    clear_both(&box, &box);
}

void moves_onto_itself(void)
{
    struct box box = {xstrdup("a")};
    move(&box, &box); // expect: leak
    free(box.text);
}

void keeps_them_apart(void)
{
    struct box one = {xstrdup("a")}, other = {NULL};
    swap(&one, &one);
    move(&other, &one);
    clear_both(&one, &other);
}
