// Values that were never given, pointers that are no block's start, scopes that have ended, and zero divisors.
#include <alloca.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct point { int x, y; };

int wrong_half_filled(void)
{
    int cells[6], sum = 0;
    for (int i = 0; i < 3; i++)
        cells[i] = i;
    for (int i = 0; i < 6; i++)
        sum += cells[i]; // expect: uninitialized
    return sum;
}

int right_long_loop(void)
{
    int cells[500];
    for (int i = 0; i < 500; i++)
        cells[i] = i;
    return cells[499];
}

int right_copied_with_a_gap(void)
{
    struct point one, other;
    one.x = 1;
    other = one;
    return other.x;
}

int wrong_gap_is_read(void)
{
    struct point one, other;
    one.x = 1;
    other = one;
    return other.y; // expect: uninitialized
}

int right_bytes_of_a_number(void)
{
    unsigned words[2];
    union { void *pointer; size_t bits; } either;
    words[0] = words[1] = 7;
    either.pointer = words;
    return ((unsigned char *)words)[5] + (either.bits & 3);
}

static int parse(const char *text, long *number)
{
    if (!text)
        return -1;
    *number = strtol(text, NULL, 10);
    return 0;
}

long right_result_tested(const char *text)
{
    long number;
    return parse(text, &number) == 0 ? number : 0;
}

long wrong_on_failure(const char *text)
{
    long number;
    if (parse(text, &number) < 0)
        printf("not %ld\n", number); // expect: uninitialized
    return 0;
}

void wrong_moved_on(const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        return;
    while (*copy == ' ')
        copy++;
    free(copy); // expect: invalid-free
}

void wrong_from_the_stack(void)
{
    free(alloca(8)); // expect: invalid-free
}

int wrong_scope_has_ended(int *given)
{
    if (!given) {
        int fallback = 5;
        given = &fallback;
    }
    return *given; // expect: stack-escape
}

int wrong_tested_divisor(int total, int count)
{
    if (count == 0)
        puts("none");
    return total % count; // expect: divide-by-zero
}

int wrong_divisor_from_outside(int total, const char *text)
{
    return total / atoi(text); // expect: divide-by-zero
}

int right_divisor_from_outside(int total, const char *text)
{
    int count = atoi(text);
    return count > 0 ? total / count : 0;
}
