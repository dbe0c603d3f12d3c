#include "system.h"

static int early(int x) {
    char *p = malloc(1);
    if (x == 1)
        return 1;
    if (x == 2)
        return 2;
    free(p);
    return 0;
}
void twice(void) {
    char *p = malloc(SIZE);
    adopt(p);
    free(p);
}
int stale(void) {
    int *p = malloc(sizeof *p);
    if (!p)
        return 0;
    *p = 1;
    free(p);
    return *p;
}
int null(void) {
    int *p = 0;
    return *p;
}
void stream(void) { void *file = fopen("log", "r"); }
void doubt(void) { mystery(malloc(3)); }
void twins(void) {
    malloc(4);
    malloc(4);
}
int start(void) { return early(rand()); }
