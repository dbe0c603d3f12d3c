// A record that starts with its base, and is cast to that. The base's members have two spellings.
#include "../support.h"

struct widget { char *label; };
struct button { struct widget base; int is_pressed; };

static void widget_init(struct widget *w) { w->label = xmalloc(8); }
static void widget_done(struct widget *w) { free(w->label); }
static int widget_width(struct widget *w) { return (int)strlen(w->label); }

struct button *button_new(void) {
    struct button *b = xmalloc(sizeof *b);
    widget_init((struct widget *)b);
    return b;
}

void destroy_by_cast(struct button *b) {
    widget_done((struct widget *)b);
    free(b);
}

void destroy_by_member(struct button *b) {
    widget_width((struct widget *)b);
    widget_done(&b->base);
    free(b);
}

void destroy_from_base(struct widget *w) {
    struct button *b = (struct button *)w;
    b->is_pressed = 0;
    free(b->base.label);
    free(w);
}

void forgets_the_base(struct widget *w) {
    struct button *b = (struct button *)w;
    b->is_pressed = widget_width(w);
    free(b); // expect: leak
}

void forgets_the_base_with_no_cast(struct button *b) {
    free(b); // expect: leak
}

void spelled_both_ways(void) {
    struct button b;
    widget_init((struct widget *)&b);
    widget_done(&b.base);
}

void released_under_each_spelling(struct button *b) {
    widget_done((struct widget *)b);
    free(b->base.label); // expect: double-free
    free(b);
}
