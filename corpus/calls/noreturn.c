/* A path that never returns owes nothing. */
#include "../support.h"

#include <assert.h>

_Noreturn void declared_fatal(void);
void attributed_fatal(void) __attribute__((noreturn));

static void die(const char *why)
{
    fputs(why, stderr);
    exit(1);
}

static void complain(const char *why)
{
    fputs(why, stderr);
}

void every_way_out(int kind)
{
    char *p = malloc(8);
    assert(kind >= 0);
    switch (kind) {
    case 0:
        exit(1);
        return;
    case 1:
        declared_fatal();
        return;
    case 2:
        attributed_fatal();
        return;
    case 3:
        die("three");
        return;
    case 4:
        __builtin_unreachable();
        return;
    }
    free(p);
}

void frees_before_dying(bool failed)
{
    char *p = malloc(8);
    if (failed) {
        free(p);
        die("failed");
    }
    free(p);
}

void frees_before_complaining(bool failed)
{
    char *p = malloc(8);
    if (failed) {
        free(p);
        complain("failed");
    }
    free(p); // expect: double-free
}
