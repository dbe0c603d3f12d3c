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

struct image { int references; };
struct album { struct { struct image *image; void *note; } pages[8]; int count; };

static void image_retain(struct image *image) { image->references++; }

static void image_release(struct image *image)
{
    if (--image->references == 0)
        free(image);
}

static void album_add(struct album *a, struct image *image, void *note)
{
    image_retain(image);
    a->pages[a->count].image = image;
    a->pages[a->count++].note = note;
}

void the_container_adds_a_reference(struct album *a)
{
    struct image *image = xmalloc(sizeof *image);
    image->references = 1;
    album_add(a, image, NULL);
    image_release(image);
}

void album_end(struct album *a)
{
    while (a->count > 0) {
        struct image *image = a->pages[--a->count].image;
        if (--image->references == 0)
            free(image);
    }
}
