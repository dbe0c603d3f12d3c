// What a library function may do though it takes nothing over.
// flags: -D_GNU_SOURCE
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

void moved(wchar_t *out, const char *text, mbstate_t *state) {
    const char *source = strdup(text);
    mbsrtowcs(out, &source, 16, state); // expect: leak escape
    free((char *)source);
}

void cursor_moved(wchar_t *out, const char *text, mbstate_t *state) {
    char *copy = strdup(text);
    const char *source = copy;
    mbsrtowcs(out, &source, 16, state);
    free(copy);
}

struct sorter {
    int *scratch;
    int calls;
};

static int allocating(const void *a, const void *b, void *context) {
    struct sorter *sorter = context;
    if (!sorter->scratch)
        sorter->scratch = calloc(8, sizeof(int));
    return a != b;
}

static int counting(const void *a, const void *b, void *context) {
    ((struct sorter *)context)->calls++;
    return a != b;
}

void sorted(int *values, size_t count) {
    struct sorter sorter = {0};
    qsort_r(values, count, sizeof *values, counting, &sorter);
    qsort_r(values, count, sizeof *values, allocating, &sorter); // expect: leak escape
}

void attributes_kept(void) {
    pthread_attr_t attributes;
    pthread_getattr_np(pthread_self(), &attributes); // expect: leak escape
}

void attributes_destroyed(void) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_destroy(&attributes);
}

static void jumps(jmp_buf target) { longjmp(target, 1); } // expect: leak escape

void jumps_over_a_block(jmp_buf target) {
    char *block = malloc(8);
    jumps(target);
    free(block);
}

void jumps_with_nothing(jmp_buf target) { longjmp(target, 1); }

void jumps_back(jmp_buf target) {
    char *volatile block = malloc(8);
    int round = setjmp(target);
    free(block);
    if (!round)
        longjmp(target, 1); // expect: double-free escape
}

static void *gives(void *unused) { return malloc(8); }
static void *gives_nothing(void *unused) { return NULL; }

void started(pthread_t *thread) {
    pthread_create(thread, NULL, gives_nothing, NULL);
    pthread_create(thread, NULL, gives, NULL); // expect: leak escape
}

static void free_marked(char **slots, unsigned live) {
    for (; live; live &= live - 1)
        free(slots[__builtin_ctz(live)]); // expect: leak escape
}

static void free_all(char **slots, int count) {
    for (int i = 0; i < count; i++)
        free(slots[i]);
}

void marked(void) {
    char *some[] = {malloc(4), malloc(4), malloc(4)}, *all[] = {malloc(4), malloc(4)};
    free_marked(some, 5);
    free_all(all, 2);
}
