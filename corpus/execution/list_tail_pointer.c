#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct timer {
    int deadline;
    struct timer *next;
};

struct schedule {
    struct timer *head;
    struct timer *tail;
};

static void schedule_add(struct schedule *schedule, int deadline)
{
    struct timer *timer = calloc(1, sizeof *timer);
    if (!timer)
        abort();
    timer->deadline = deadline;
    if (schedule->tail)
        schedule->tail->next = timer; // expect: use-after-free
    else
        schedule->head = timer;
    schedule->tail = timer;
}

static void schedule_expire(struct schedule *schedule, int now)
{
    while (schedule->head && schedule->head->deadline <= now) {
        struct timer *due = schedule->head;
        schedule->head = due->next;
        free(due);
    }
}

int main(int argc, char **argv)
{
    struct schedule schedule = { NULL, NULL };

    (void)argv;
    schedule_add(&schedule, 2);
    schedule_add(&schedule, 3);
    schedule_expire(&schedule, argc);
    schedule_add(&schedule, 9);
    schedule_expire(&schedule, 100); // expect: leak escape
    return 0;
}
