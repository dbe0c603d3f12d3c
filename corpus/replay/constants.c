// A path that only a constant rules out is refuted.
#include "../support.h"

static int never_set;
static const int five = 5;
int always = 1;
static int sometimes_set;
static int address_taken;
extern int elsewhere;

void set(void) { sometimes_set = 1; }
void lend(void) { use(&address_taken); }

void zero_by_default(void) {
    char *p = malloc(1);
    if (never_set)
        return; // expect: leak refuted
    free(p);
}

void initialised(void) {
    char *p = malloc(1);
    if (always && five == 5)
        free(p);
} // expect: leak refuted

void second_release_is_dead(void) {
    char *p = malloc(1);
    free(p);
    if (never_set)
        free(p); // expect: double-free refuted
}

void written_elsewhere(void) {
    char *p = malloc(1);
    if (sometimes_set)
        return; // expect: leak
    free(p);
}

void may_be_written_through_its_address(void) {
    char *p = malloc(1);
    if (address_taken)
        return; // expect: leak
    free(p);
}

void defined_elsewhere(void) {
    char *p = malloc(1);
    if (elsewhere)
        return; // expect: leak
    free(p);
}

static int level(void) { return always + 2; }

void function_of_a_constant(void) {
    char *p = malloc(1);
    if (level() != 3)
        return; // expect: leak refuted
    free(p);
}

void only_one_of_two_ways_is_dead(int early) {
    char *p = malloc(1);
    if (never_set)
        return;
    if (early)
        return; // expect: leak
    free(p);
}
