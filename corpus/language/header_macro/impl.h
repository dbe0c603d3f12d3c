#include <stdlib.h>
static void work(void) {
    char *p = malloc(8);
    RELEASE(p);
} // expect: leak
