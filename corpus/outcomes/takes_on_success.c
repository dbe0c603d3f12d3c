/* The result tells the caller whether it still owns the argument. */
#include "../support.h"

static int submit(char *job, int load)
{
    if (load > 3)
        return -1;
    use(job);
    free(job);
    return 0;
}

static bool try_submit(char *job, int load)
{
    return submit(job, load) == 0;
}

void frees_on_failure(int load)
{
    char *job = xstrdup("job");
    if (submit(job, load) < 0)
        free(job);
}

int keeps_the_status(int load)
{
    char *job = xstrdup("job");
    int status = submit(job, load);
    puts("submitted");
    if (status)
        free(job);
    return status;
}

void through_a_wrapper(int load)
{
    char *job = xstrdup("job");
    if (!try_submit(job, load))
        free(job);
}

int forgets_on_failure(int load)
{
    char *job = xstrdup("job");
    if (submit(job, load) != 0)
        return -1; // expect: leak
    return 0;
}

void frees_either_way(int load)
{
    char *job = xstrdup("job");
    submit(job, load);
    free(job); // expect: double-free
}
