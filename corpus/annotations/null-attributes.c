// What compilers let a declaration say of null.
#include "../support.h"

#include <unistd.h>

void both(char *one, char *other) __attribute__((nonnull));
void second(char *one, char *other) __attribute__((nonnull(2)));
void first(char *one __attribute__((nonnull)), char *other);
void qualified(char *_Nonnull one, char *_Nullable other);
const char *_Nullable find(int key);

void right_arguments(char *text)
{
    both(text, text);
    second(NULL, text);
    first(text, NULL);
    qualified(text, NULL);
}

void wrong_for_all(char *text)
{
    both(text, NULL); // expect: null-dereference
}

void wrong_by_index(char *text)
{
    second(text, NULL); // expect: null-dereference
}

void wrong_on_the_parameter(char *text)
{
    first(NULL, text); // expect: null-dereference
}

void wrong_qualified(char *text)
{
    qualified(NULL, text); // expect: null-dereference
}

// The system's header says so, and the shipped spec requires nothing.
void wrong_for_the_library(void)
{
    rmdir(NULL); // expect: null-dereference
}

int right_with_no_bytes(const char *text)
{
    return memcmp(text, NULL, 0);
}

int right_nullable(const char *_Nullable text)
{
    return text ? text[0] : 0;
}

int wrong_nullable(const char *_Nullable text)
{
    return text[0]; // expect: null-dereference
}

int wrong_nullable_result(void)
{
    return find(1)[0]; // expect: null-dereference
}

__attribute__((returns_nonnull)) const char *right_result(bool yes)
{
    return yes ? "yes" : "no";
}

__attribute__((returns_nonnull)) const char *wrong_result(bool yes)
{
    return yes ? "yes" : NULL; // expect: annotation
}
