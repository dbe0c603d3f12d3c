/* The source of the container is present, but its spec is trusted instead. */
#include "../support.h"

typedef struct ring {
    void *items[4];
    int count;
} ring;

ring *ring_new(void)
{
    return xcalloc(1, sizeof(ring));
}

int ring_offer(ring *ring, void *item)
{
    if (ring->count == 4)
        return 0;
    ring->items[ring->count++] = item;
    return 1;
}

void ring_free(ring *ring, void (*release)(void *))
{
    while (ring->count)
        release(ring->items[--ring->count]);
    free(ring);
}

void frees_what_is_refused(int count)
{
    ring *jobs = ring_new();
    for (int i = 0; i < count; i++) {
        char *job = xstrdup("job");
        if (!ring_offer(jobs, job))
            free(job);
    }
    ring_free(jobs, free);
}

void forgets_what_is_refused(int count)
{
    ring *jobs = ring_new();
    for (int i = 0; i < count; i++) {
        char *job = xstrdup("job");
        if (!ring_offer(jobs, job))
            break; // expect: leak
    }
    ring_free(jobs, free);
}
