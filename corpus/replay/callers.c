// A function whose callers are all known is judged within them.
#include "../support.h"

static void private_helper(int mode) {
    char *p = malloc(1);
    if (mode == 3)
        return; // expect: leak refuted
    free(p);
}

void public_helper(int mode) {
    char *p = malloc(1);
    if (mode == 3)
        return; // expect: leak
    free(p);
}

static void reached_by_one_caller(int mode) {
    char *p = malloc(1);
    if (mode == 3)
        return; // expect: leak
    free(p);
}

void first(void) { private_helper(1), public_helper(1), reached_by_one_caller(1); }
void second(int n) { private_helper(n > 0 ? 2 : 4), reached_by_one_caller(n); }

static int armed;

static void consume(char *p) {
    if (armed)
        free(p);
} // expect: leak refuted

void arms_first(void) {
    armed = 1;
    consume(malloc(1));
}

// What a callee has released is not to be released again.
static char *stale(void) {
    char *p = malloc(1);
    free(p);
    return p;
}

void frees_stale(void) { free(stale()); } // expect: double-free

// A callee may hand it to a function of which nothing is known, but not on this call.
void mystery(void *);

static void maybe_register(char *p, int wanted) {
    if (wanted * 2 > 1)
        mystery(p);
}

void plainly_lost(void) {
    char *p = malloc(1);
    maybe_register(p, 0);
} // expect: leak

void lost_unless_wanted(int wanted) {
    char *p = malloc(1);
    maybe_register(p, wanted);
} // expect: leak

void kept_for_all_that_is_known(void) {
    char *p = malloc(1);
    maybe_register(p, 1); // expect: leak escape
}

// A global that keeps a pointer is no excuse once it is overwritten.
static char *latest;

void overwrites_a_global(void) {
    latest = malloc(1);
    latest = malloc(1); // expect: leak
    free(latest);
    latest = NULL;
}
