// Values that change as they are stored, and names that change as they are linked.
#include <stdlib.h>
#include <string.h>

struct text {
    char *chars;
    unsigned owned : 1;
};

void truncated(int flags) {
    struct text t;
    t.chars = flags & 2 ? strdup("title") : NULL;
    t.owned = flags & 2;
    if (t.owned)
        free(t.chars);
} // expect: leak

void fitting(int flags) {
    struct text t;
    t.chars = flags & 1 ? strdup("title") : NULL;
    t.owned = flags & 1;
    if (t.owned)
        free(t.chars);
}

int sign_changed(const unsigned char *input) {
    char *record = malloc(16);
    signed char first = input[0];
    if (input[0] == 0xFF && first == -1)
        return -1; // expect: leak
    free(record);
    return 0;
}

int sign_kept(const unsigned char *input) {
    char *record = malloc(16);
    int first = input[0];
    if (input[0] == 0xFF && first == -1)
        return -1;
    free(record);
    return 0;
}

void release(void *block) __asm__("free");

void renamed_twice(void) {
    char *block = malloc(32);
    release(block);
    free(block); // expect: double-free
}

void renamed_once(void) { release(malloc(32)); }
