// One argument points into the other, so the callee reaches one member by two paths.
#include "../support.h"

struct phase {
    char *scratch;
};

struct link {
    struct phase first;
    int rounds;
};

static void run_phase(struct link *link, struct phase *phase)
{
    if (link->rounds++ > 1) {
        free(link->first.scratch);
        link->first.scratch = NULL;
    }
    free(phase->scratch);
    phase->scratch = xmalloc(8);
}

void handshake(struct link *link)
{
    run_phase(link, &link->first); // known false: double-free escape a signature does not give the order of its effects
}

static void abandon(struct link *link, struct phase *phase)
{
    free(link->first.scratch);
    free(phase->scratch); // also
}

void abandons_one_phase_twice(void)
{
    struct link link = {{xmalloc(8)}, 0};
    abandon(&link, &link.first); // expect: double-free
}
