#include <stdlib.h>
static void drop(char *p);
static void work(void) {
    char *p = malloc(8);
    drop(p);
} // expect: leak
