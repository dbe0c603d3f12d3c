/* Three users of one stack type. Only the last is wrong. */
#include "stack.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static stack *copies_of(char **words, int count)
{
    stack *copies = stack_alloc();
    for (int i = 0; i < count; i++)
        stack_push(copies, strdup(words[i]));
    return copies;
}

static void print_and_free(void *word)
{
    puts(word);
    free(word);
}

/* The stack borrows its elements, so it is freed alone. */
static void print_last(char **words, int count)
{
    stack *borrowed = stack_alloc();
    for (int i = 0; i < count; i++)
        stack_push(borrowed, words[i]);
    puts(stack_pop(borrowed));
    stack_free(borrowed);
}

/* The stack owns its elements, and each is freed with it. */
static void print_reversed(char **words, int count)
{
    stack *copies = copies_of(words, count);
    stack_free_all(copies, print_and_free);
}

/* The stack owns its elements, but only one of them is freed. */
static void print_last_copy(char **words, int count)
{
    stack *copies = copies_of(words, count);
    print_and_free(stack_pop(copies));
    stack_free(copies);
}

int main(int argc, char **argv)
{
    print_last(argv, argc);
    print_reversed(argv, argc);
    print_last_copy(argv, argc);
    return 0;
}
