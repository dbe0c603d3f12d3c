/* The caller looks at the front of a queue, and a function that returns nothing then unlinks it. */
#include "../support.h"

struct job {
    int cost;
    struct job *after;
};

struct line {
    struct job *front, *back;
};

void line_join(struct line *line, struct job *job)
{
    job->after = NULL;
    if (line->back)
        line->back->after = job;
    else
        line->front = job;
    line->back = job;
}

void line_advance(struct line *line)
{
    struct job *job = line->front;
    if (!job)
        return;
    line->front = job->after;
    job->after = NULL;
    if (!line->front)
        line->back = NULL;
}

struct job *line_take(struct line *line)
{
    struct job *job = line->front;
    if (job)
        line_advance(line);
    return job;
}

void line_clear(struct line *line)
{
    while (line->front) {
        struct job *job = line->front;
        line->front = job->after;
        free(job);
    }
    line->back = NULL;
}

void balanced(void)
{
    struct line line = { NULL, NULL };
    for (int i = 0; i < 3; i++)
        line_join(&line, xcalloc(1, sizeof(struct job)));
    free(line_take(&line));
    line_clear(&line);
}

void skips_a_job(void)
{
    struct line line = { NULL, NULL };
    line_join(&line, xcalloc(1, sizeof(struct job)));
    line_advance(&line); // expect: leak
    line_clear(&line);
}
