// A `null` pointer must be tested before it is used.
#include "../annotated.h"

/*@null@*/ /*@dependent@*/ char *look_up(int key);

void right_parameter(/*@null@*/ char *word)
{
    if (word != NULL)
        word[0] = 'a';
}

void wrong_parameter(/*@null@*/ char *word)
{
    word[0] = 'a'; // expect: null-dereference
}

// The caller may pass null, and is not blamed for the body.
void right_caller(void)
{
    wrong_parameter(NULL);
}

void right_result(void)
{
    char *word = look_up(1);
    if (word != NULL)
        word[0] = 'a';
}

void wrong_result(void)
{
    char *word = look_up(1);
    word[0] = 'a'; // expect: null-dereference
}

// Callers go by the annotation, though this body gives no null today.
static /*@null@*/ /*@dependent@*/ char *cached(void)
{
    static char word[8];
    return word;
}

void wrong_result_of_a_body(void)
{
    cached()[0] = 'a'; // expect: null-dereference
}

struct entry {
    /*@null@*/ /*@dependent@*/ char *synonym;
};

void right_member(struct entry *entry)
{
    if (entry->synonym != NULL)
        entry->synonym[0] = 'a';
}

void wrong_member(struct entry *entry)
{
    entry->synonym[0] = 'a'; // expect: null-dereference
}

extern /*@null@*/ /*@dependent@*/ char *latest;

void right_global(void)
{
    if (latest != NULL)
        latest[0] = 'a';
}

void wrong_global(void)
{
    latest[0] = 'a'; // expect: null-dereference
}

// An allocation need not be tested, unless its wrapper says so.
static /*@null@*/ /*@only@*/ char *try_word(void)
{
    char *word = malloc(8);
    if (word == NULL)
        return NULL;
    word[0] = '\0';
    return word;
}

void wrong_result_of_a_wrapper(void)
{
    char *word = try_word();
    word[0] = 'a'; // expect: null-dereference
    free(word);
}
