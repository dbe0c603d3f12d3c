// What makes a fault confirmed, and what leaves it likely.
#include <stdlib.h>

struct job { int id, urgent, logged; struct job *next; };
void note(int);

void confirmed_doomed_branch(struct job *job, int *limit)
{
    if (job->urgent)
        limit = NULL;
    note(*limit); // expect: null-dereference
}

void likely_members_may_go_together(struct job *job, int *limit)
{
    if (job->urgent)
        limit = NULL;
    if (job->logged)
        note(*limit); // expect: null-dereference likely
}

void confirmed_any_caller_can_choose(int *limit, int urgent, int logged)
{
    if (urgent)
        limit = NULL;
    if (logged)
        note(*limit); // expect: null-dereference
}

static void never_both(int *limit, int urgent, int logged)
{
    if (urgent)
        limit = NULL;
    if (logged)
        note(*limit); // expect: null-dereference refuted
}

static void once_both(int *limit, int urgent, int logged)
{
    if (urgent)
        limit = NULL;
    if (logged)
        note(*limit); // expect: null-dereference
}

void callers(int *limit)
{
    never_both(limit, 1, 0);
    never_both(limit, 0, 1);
    once_both(limit, 0, 1);
    once_both(limit, 1, 1);
}

int likely_the_loop_may_always_find_one(struct job *job, int id)
{
    int urgent;
    for (; job; job = job->next)
        if (job->id == id) {
            urgent = job->urgent;
            break;
        }
    return urgent; // expect: uninitialized likely
}

int likely_the_cases_may_be_all(struct job *job)
{
    int delay;
    switch (job->urgent) {
    case 0: delay = 60; break;
    case 1: delay = 1; break;
    }
    return delay; // expect: uninitialized likely
}

static struct job *find(struct job *job, int id)
{
    while (job && job->id != id)
        job = job->next;
    return job ? job : NULL;
}

int checks(struct job *all) { struct job *job = find(all, 1); return job ? job->urgent : 0; }
int checks_too(struct job *all) { struct job *job = find(all, 2); return job ? job->logged : 0; }

int confirmed_the_others_test(struct job *all)
{
    struct job *job = find(all, 3);
    return job->urgent; // expect: null-dereference
}
