/* Callers may tell outcomes apart by a status code, by a flag that is handed back, or by comparing pointers. */
#include "../support.h"

#include <stdio.h>

enum status { COMPLETE, TRUNCATED, ABSENT };

static enum status lookup(const char *key, char **out)
{
    if (!*key)
        return ABSENT;
    *out = xstrdup(key);
    return key[1] ? TRUNCATED : COMPLETE;
}

void by_code(const char *key)
{
    char *text;
    if (lookup(key, &text) != ABSENT)
        free(text);
}

void one_code_forgotten(const char *key)
{
    char *text;
    if (lookup(key, &text) == COMPLETE)
        free(text);
} // expect: leak

static char *expanded(char *text, int *copied)
{
    *copied = 0;
    if (*text != '~')
        return text;
    *copied = 1;
    return xstrdup(text + 1);
}

void by_flag(char *text)
{
    int copied;
    char *path = expanded(text, &copied);
    use(path);
    if (copied)
        free(path);
}

int by_comparison(const char *path)
{
    FILE *input = path ? fopen(path, "r") : stdin;
    if (!input)
        return -1;
    int first = fgetc(input);
    if (input != stdin)
        fclose(input);
    return first;
}

char *returned_after_its_release(int failed)
{
    char *text = xstrdup("a");
    if (failed)
        free(text);
    return text; // expect: double-free
}

static char *quoted(char *text)
{
    return strchr(text, ' ') ? xstrdup(text) : text;
}

void argument_or_copy(void)
{
    char *raw = xstrdup("a"), *safe = quoted(raw);
    if (safe != raw)
        free(safe);
    free(raw);
}

void always_taken_for_a_copy(void)
{
    char *raw = xstrdup("a"), *safe = quoted(raw);
    free(safe);
    free(raw); // expect: double-free
}
