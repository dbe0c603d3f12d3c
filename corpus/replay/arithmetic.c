// Tests of related values at different places.
#include "../support.h"

void same_test_spelled_otherwise(int n) {
    char *p = NULL;
    int half = n - 10;
    if (half > 0)
        p = malloc(1);
    if (n > 10)
        free(p);
} // expect: leak refuted

void off_by_one(int n) {
    char *p = NULL;
    int half = n - 10;
    if (half >= 0)
        p = malloc(1);
    if (n > 10)
        free(p);
} // expect: leak

void order_is_transitive(int a, int b, int c) {
    char *p = malloc(1);
    if (a < b && b < c && c < a)
        return; // expect: leak refuted
    free(p);
}

int error_code_is_scaled(int failed) {
    char *p = malloc(1);
    int code = 0;
    if (failed) {
        free(p);
        code = failed < 0 ? -200 : 300;
    }
    if (code * 2 == 0)
        free(p); // expect: double-free refuted
    return code;
}

static int is_long(int length) { return length > 64; }

void predicate_agrees_with_a_test(int length) {
    char *p = length >= 65 ? malloc(length) : NULL;
    if (is_long(length))
        free(p);
} // expect: leak refuted

void late_turn_of_a_loop(void) {
    for (int i = 0; i < 100; i++) {
        char *p = malloc(1);
        if (i == 50)
            continue; // expect: leak
        free(p);
    }
}

struct job { int state; };
void advance(struct job *job) { job->state++; }

void member_changes_in_between(struct job *job) {
    char *p = job->state - 1 == 0 ? malloc(1) : NULL;
    advance(job);
    if (job->state == 1)
        free(p);
} // expect: leak

void member_changes_under_another_name(struct job *job, struct job *other) {
    char *p = malloc(1);
    job->state = 0;
    other->state = 1;
    if (job->state + 1 == 2)
        return; // expect: leak
    free(p);
}

void unsigned_sums_wrap(size_t size) {
    char *p = malloc(1);
    if (size + 8 < size)
        return; // expect: leak
    free(p);
}

void the_largest_size_is_a_number_too(size_t size) {
    char *p = malloc(1);
    if (size > 5 && size == (size_t)-1)
        return; // expect: leak
    free(p);
}

static int compared;
static int compare(const void *a, const void *b) { return compared++, a < b; }

void a_callback_changes_a_global(int *numbers) {
    char *p = malloc(1);
    int before = compared - 1;
    qsort(numbers, 2, sizeof *numbers, compare);
    if (compared - before != 1)
        return; // expect: leak
    free(p);
}

static int is_within(int offset, size_t limit) { return offset < limit; }

void a_negative_number_is_a_large_size(int offset) {
    char *p = offset <= 63 ? malloc(1) : NULL;
    if (is_within(offset, 64))
        free(p);
} // expect: leak

void a_narrow_type_loses_bits(int n) {
    char *p = malloc(1);
    if (n - 1 > 300 && (unsigned char)(n + 1) < 9)
        return; // expect: leak
    free(p);
}

void odd_is_odd(int n) {
    char *p = n % 2 ? malloc(1) : NULL;
    if (n & 1)
        free(p);
} // expect: leak refuted

void members_of_a_union_overlap(int retries) {
    union { int word; struct { char code, retries; } part; } status;
    char *p = malloc(1);
    status.word = 0;
    status.part.retries = retries;
    if (status.word + 1 != 1)
        return; // expect: leak
    free(p);
}

static volatile int interrupted;
void interrupt(void) { interrupted = 1; }

void a_volatile_flag_changes_by_itself(void) {
    char *p = malloc(1);
    interrupted = 0;
    if (interrupted)
        return; // expect: leak
    free(p);
}

void a_callback_sets_a_flag(int *numbers) {
    char *p = malloc(1);
    compared = 0;
    qsort(numbers, 2, sizeof *numbers, compare);
    if (compared)
        return; // expect: leak
    free(p);
}
