/* Singly linked lists and tail queues, with heads on the stack, in records and in globals. */
#include "../support.h"
#include <sys/queue.h>

struct watch {
    int id;
    SLIST_ENTRY(watch) link;
};

static SLIST_HEAD(, watch) watches = SLIST_HEAD_INITIALIZER(watches);

void watch_add(int id)
{
    struct watch *watch = xmalloc(sizeof *watch);
    watch->id = id;
    SLIST_INSERT_HEAD(&watches, watch, link);
}

static struct watch *watch_find(int id)
{
    struct watch *watch;
    SLIST_FOREACH(watch, &watches, link)
        if (watch->id == id)
            return watch;
    return NULL;
}

void watch_cancel(int id)
{
    struct watch *watch = watch_find(id);
    if (!watch)
        return;
    SLIST_REMOVE(&watches, watch, watch, link);
    free(watch);
}

void watch_forget(int id)
{
    struct watch *watch = watch_find(id);
    if (watch)
        SLIST_REMOVE(&watches, watch, watch, link); // expect: leak
}

void watch_free_in_place(int id)
{
    struct watch *watch;
    SLIST_FOREACH(watch, &watches, link)
        if (watch->id == id) {
            free(watch); // expect: double-free // also
            break;
        }
}

void watch_clear(void)
{
    while (!SLIST_EMPTY(&watches)) {
        struct watch *watch = SLIST_FIRST(&watches);
        SLIST_REMOVE_HEAD(&watches, link);
        free(watch);
    }
}

struct chunk {
    STAILQ_ENTRY(chunk) link;
    char *text;
};

STAILQ_HEAD(chunks, chunk);

static void append(struct chunks *chunks, const char *text)
{
    struct chunk *chunk = xmalloc(sizeof *chunk);
    chunk->text = xstrdup(text);
    STAILQ_INSERT_TAIL(chunks, chunk, link);
}

static void drop(struct chunks *chunks)
{
    for (struct chunk *chunk = STAILQ_FIRST(chunks), *next; chunk; chunk = next) {
        next = STAILQ_NEXT(chunk, link);
        free(chunk->text);
        free(chunk);
    }
    STAILQ_INIT(chunks);
}

void stage(struct chunks *out, const char *text, bool corked)
{
    struct chunks staged = STAILQ_HEAD_INITIALIZER(staged);
    append(&staged, text);
    append(&staged, "\n");
    if (corked)
        drop(&staged);
    else
        STAILQ_CONCAT(out, &staged);
}

void stage_and_leave(struct chunks *out, const char *text, bool corked)
{
    struct chunks staged = STAILQ_HEAD_INITIALIZER(staged);
    append(&staged, text);
    if (corked)
        return; // expect: leak
    STAILQ_CONCAT(out, &staged);
}

void start_again(const char *text)
{
    struct chunks staged;
    STAILQ_INIT(&staged);
    append(&staged, text);
    STAILQ_INIT(&staged); // expect: leak
}

struct job {
    char *name;
    SIMPLEQ_ENTRY(job) link;
};

struct worker {
    SIMPLEQ_HEAD(, job) jobs;
};

void submit(struct worker *worker, const char *name)
{
    struct job *job = xmalloc(sizeof *job);
    job->name = xstrdup(name);
    SIMPLEQ_INSERT_TAIL(&worker->jobs, job, link);
}

static struct job *take(struct worker *worker)
{
    struct job *job = SIMPLEQ_FIRST(&worker->jobs);
    if (job)
        SIMPLEQ_REMOVE_HEAD(&worker->jobs, link);
    return job;
}

void worker_free(struct worker *worker)
{
    for (struct job *job; (job = take(worker));) {
        free(job->name);
        free(job);
    }
    free(worker);
}

void run_one(struct worker *worker)
{
    struct job *job = take(worker);
    if (job)
        free(job); // expect: leak
}

void watch_on_trial(int id)
{
    struct watch *watch = xmalloc(sizeof *watch);
    watch->id = id;
    SLIST_INSERT_HEAD(&watches, watch, link);
    SLIST_REMOVE_HEAD(&watches, link); // expect: leak refuted
    free(watch); // expect: double-free refuted
}
