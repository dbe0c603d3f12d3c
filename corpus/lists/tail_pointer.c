/* The last child has no successor, and a part with no last child has no first one. */
#include "../support.h"

struct part {
    struct part *after, *eldest, *youngest;
};

void adopt(struct part *parent, struct part *child)
{
    if (parent->youngest)
        parent->youngest->after = child;
    else
        parent->eldest = child;
    parent->youngest = child;
}

/* The children are spliced in front of the siblings, so that no recursion is needed. */
void demolish(struct part *part)
{
    while (part) {
        if (part->youngest) {
            part->youngest->after = part->after;
            part->after = part->eldest;
        }
        struct part *rest = part->after;
        free(part);
        part = rest;
    }
}

void loses_the_siblings(struct part *part)
{
    if (!part->youngest) {
        demolish(part);
        return;
    }
    demolish(part->eldest);
    free(part); // expect: leak
}

void balanced(void)
{
    struct part *top = xcalloc(1, sizeof *top), *middle = xcalloc(1, sizeof *middle);
    adopt(top, middle);
    adopt(top, xcalloc(1, sizeof *top));
    adopt(middle, xcalloc(1, sizeof *top));
    demolish(top);
}
