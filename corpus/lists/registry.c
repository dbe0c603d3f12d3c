/* Each object is on a global list from its making to its release, so its users may keep it or release it. */
#include "../support.h"

struct timer {
    struct timer *next;
    char *name;
};

static struct timer *timers;

struct timer *timer_new(const char *name)
{
    struct timer *timer = xmalloc(sizeof *timer);
    timer->name = xstrdup(name);
    timer->next = timers;
    timers = timer;
    return timer;
}

void timer_free(struct timer *timer)
{
    for (struct timer **link = &timers; *link; link = &(*link)->next)
        if (*link == timer) {
            *link = timer->next;
            break;
        }
    free(timer->name);
    free(timer); // also
}

void releases_its_own(void)
{
    struct timer *timer = timer_new("a");
    use(timer);
    timer_free(timer);
}

void leaves_it_registered(void)
{
    use(timer_new("a"));
}

void releases_all(void)
{
    while (timers)
        timer_free(timers);
}

void releases_twice(void)
{
    struct timer *timer = timer_new("a");
    timer_free(timer);
    timer_free(timer); // expect: double-free
}
