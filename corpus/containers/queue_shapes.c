/* It is the shape of a list that counts, not the names of the macros. */
#include "../support.h"

struct timer {
    int due;
    struct timer *after, **slot;
};

struct wheel {
    struct timer *first;
};

void start(struct wheel *wheel, int due)
{
    struct timer *timer = xmalloc(sizeof *timer);
    timer->due = due;
    timer->after = wheel->first;
    if (timer->after)
        timer->after->slot = &timer->after;
    wheel->first = timer;
    timer->slot = &wheel->first;
}

static void stop(struct timer *timer)
{
    *timer->slot = timer->after;
    if (timer->after)
        timer->after->slot = timer->slot;
}

void wheel_free(struct wheel *wheel)
{
    while (wheel->first) {
        struct timer *timer = wheel->first;
        stop(timer);
        free(timer);
    }
    free(wheel);
}

void postpone(struct wheel *wheel)
{
    struct timer *old = wheel->first, *timer = xmalloc(sizeof *timer);
    timer->due = old->due + 1;
    if ((timer->after = old->after))
        timer->after->slot = &timer->after;
    timer->slot = old->slot;
    *timer->slot = timer;
    free(old);
}

void expire(struct wheel *wheel, int now)
{
    struct timer *timer = wheel->first;
    if (timer && timer->due <= now)
        stop(timer); // expect: leak
}

/* The same records, but the back pointer is read into a variable. */
void stop_first(struct wheel *wheel)
{
    struct timer *timer = wheel->first, *after = timer->after, **slot = timer->slot;
    *slot = after;
    if (after)
        after->slot = slot;
    free(timer);
}

/* A link that is poisoned after its node has left is overwritten with nothing lost. */
static void stop_and_poison(struct timer *timer)
{
    *timer->slot = timer->after;
    timer->after = (void *)-1;
}

void cancel_first(struct wheel *wheel)
{
    struct timer *timer = wheel->first;
    stop_and_poison(timer);
    free(timer);
}

/* The head is a plain pointer, so this is followed store by store. */
struct hook {
    struct hook *next, **slot;
};

static struct hook *hooks;

void hook_add(void)
{
    struct hook *hook = xmalloc(sizeof *hook);
    if ((hook->next = hooks))
        hooks->slot = &hook->next;
    hooks = hook;
    hook->slot = &hooks;
}

void hooks_clear(void)
{
    while (hooks) {
        struct hook *hook = hooks;
        hooks = hook->next;
        free(hook);
    }
}
