/* What only looks like a container gets no draft, and so no false warning. */
// escapes: unchecked
#include "../support.h"

struct timer { struct timer *next; void (*fire)(void *); void *data; };
struct loop { struct timer *timers; };

static void loop_add(struct loop *loop, void (*fire)(void *), void *data)
{
    struct timer *t = xmalloc(sizeof *t);
    t->fire = fire;
    t->data = data;
    t->next = loop->timers;
    loop->timers = t;
}

static void loop_run(struct loop *loop)
{
    while (loop->timers) {
        struct timer *t = loop->timers;
        loop->timers = t->next;
        t->fire(t->data);
        free(t);
    }
}

static void show(void *text) { use(text); }

void each_has_its_own_callback(void)
{
    struct loop loop = {NULL};
    loop_add(&loop, free, xstrdup("text"));
    loop_add(&loop, show, "literal");
    loop_run(&loop);
}

struct part { void *bytes; int owned; };
struct message { struct part parts[8]; int count; };

static void message_add(struct message *m, void *bytes, int owned)
{
    m->parts[m->count].bytes = bytes;
    m->parts[m->count++].owned = owned;
}

static void message_end(struct message *m)
{
    for (int i = 0; i < m->count; i++)
        if (m->parts[i].owned)
            free(m->parts[i].bytes);
}

void each_has_its_own_flag(void)
{
    struct message m = {0};
    message_add(&m, xstrdup("text"), 1);
    message_add(&m, "literal", 0);
    message_end(&m);
}
