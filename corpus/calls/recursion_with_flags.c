/* A base case is reached for one value of a flag only, which the calls that go round never pass. */
#include "../support.h"

struct job { int nested; };

static int run(struct job *job);

static int start(struct job *job, int discard)
{
    if (discard) {
        free(job);
        return 1;
    }
    return run(job);
}

static int resume(struct job *job, int discard)
{
    return start(job, discard);
}

static int prepare(struct job *job)
{
    if (job->nested)
        return resume(job, 0);
    return 1;
}

static int run(struct job *job)
{
    return prepare(job);
}

static struct job *job_new(int nested)
{
    struct job *job = xmalloc(sizeof *job);
    job->nested = nested;
    return job;
}

void lent(int nested)
{
    struct job *job = job_new(nested);
    run(job);
    free(job);
}

void discarded(int nested)
{
    resume(job_new(nested), 1);
}

void forgotten(int nested)
{
    struct job *job = job_new(nested);
    run(job);
} // expect: leak

void freed_again(int nested)
{
    struct job *job = job_new(nested);
    resume(job, 1);
    free(job); // expect: double-free
}
