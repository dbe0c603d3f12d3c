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

static int position(const char *text) { return *text ? 1 : -1; }

int failure_as_a_size(const char *text) {
    char *record = malloc(16);
    size_t found = position(text);
    if (found > 5)
        return -1; // expect: leak
    free(record);
    return 0;
}

int failure_changed_back(const char *text) {
    int found = position(text);
    char *record = found < 0 ? NULL : malloc(16);
    unsigned passed = found;
    if ((int)passed < 0)
        return -1;
    free(record);
    return 0;
}

void high_bit_dropped(unsigned long long flags) {
    char *record = flags & 1ULL << 40 ? malloc(16) : NULL;
    unsigned owned = flags & 1ULL << 40;
    if (owned)
        free(record);
} // expect: leak

void size_presumed_to_fit(size_t size) {
    char *record = size ? malloc(size) : NULL;
    int length = size;
    if (length)
        free(record);
}

int checks_for_overflow(size_t size) {
    char *record = malloc(16);
    size_t total = size + 1;
    if (total == 0)
        return -1; // expect: leak
    free(record);
    return 0;
}

void initialised_too_wide(void) {
    struct text t = {strdup("title"), 2};
    if (t.owned)
        free(t.chars);
} // expect: leak

void counted_past_its_width(void) {
    struct text t = {strdup("title"), 1};
    t.owned++;
    if (t.owned)
        free(t.chars);
} // expect: leak

int rest_may_be_negative(const char *text, int length, char **out) {
    if (!*text)
        return -1;
    *out = strdup(text);
    return length - 5; // expect: leak escape
}

void drop(char *text) { free(text); }
void also_drop(char *text) __attribute__((alias("drop")));

void aliased_twice(void) {
    char *block = malloc(32);
    also_drop(block);
    free(block); // expect: double-free
}
