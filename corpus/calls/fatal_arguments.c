/* A function may end the program for some of its arguments only. A call that passes those owes nothing. */
#include "../support.h"

enum { WARNING = 1, FATAL = 2, SYSTEM = 4 };

static void report(int flags, const char *what, ...);
static int saving;

#define TEN(step) step step step step step step step step step step

static void finish(void)
{
    if (saving++ == 0 && fputs("saved", stdout) < 0)
        report(FATAL, "cannot save");
    exit(1);
}

static void report(int flags, const char *what, ...)
{
    TEN(TEN(if (rand() == 0) fputs(what, stderr);))
    if (flags & FATAL)
        finish();
}

static void forward(int flags, const char *what)
{
    report(flags, what);
}

static void demote(int flags, const char *what)
{
    if (rand() == 0)
        flags = WARNING;
    report(flags, what);
}

void fatal(int kind)
{
    char *p = malloc(8);
    if (kind == 0) {
        report(FATAL | SYSTEM, "zero");
        return;
    }
    if (kind == 1) {
        free(p);
        forward(FATAL, "one");
    }
    free(p);
}

void fatal_if_null(void)
{
    FILE *file = fopen("input", "r");
    if (!file)
        report(FATAL, "no input");
    fgetc(file);
    fclose(file);
}

void only_a_warning(bool failed)
{
    char *p = malloc(8);
    if (failed) {
        report(WARNING | SYSTEM, "failed");
        return; // expect: leak
    }
    free(p);
}

void perhaps_demoted(bool failed)
{
    char *p = malloc(8);
    if (failed) {
        demote(FATAL, "failed");
        return; // expect: leak
    }
    free(p);
}
