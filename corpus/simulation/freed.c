// Use after free, within a function and across calls.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct cell { struct cell *next; };

void wrong_walk(struct cell *cell)
{
    for (; cell; cell = cell->next) // expect: use-after-free
        free(cell); // expect: leak
}

void right_walk(struct cell *cell)
{
    for (struct cell *next; cell; cell = next) {
        next = cell->next;
        free(cell);
    }
}

void wrong_printed(char *text)
{
    free(text);
    printf("%s\n", text); // expect: use-after-free
}

void wrong_printed_as_text(void *data)
{
    free(data);
    printf("%s\n", (char *)data); // expect: use-after-free
}

void right_printed_as_address(char *text)
{
    free(text);
    printf("%p\n", (void *)text);
}

char *wrong_old_block(char *text)
{
    char *larger = realloc(text, 64);
    if (!larger)
        abort();
    text[0] = 0; // expect: use-after-free
    return larger;
}

struct label { char *text; };

static void label_set(struct label *label, const char *text)
{
    free(label->text);
    label->text = strdup(text); // also
}

void wrong_set_to_itself(struct label *label)
{
    label_set(label, label->text); // expect: use-after-free
}

void right_set(struct label *label)
{
    label_set(label, "new");
    puts(label->text);
}

struct shared { int references, value; };

static void shared_put(struct shared *shared)
{
    if (--shared->references == 0)
        free(shared);
}

int wrong_last_reference(void)
{
    struct shared *shared = malloc(sizeof *shared);
    if (!shared)
        return 0;
    shared->references = 1;
    shared->value = 7;
    shared_put(shared);
    return shared->value; // expect: use-after-free
}

int right_one_of_two(void)
{
    struct shared *shared = malloc(sizeof *shared);
    if (!shared)
        return 0;
    shared->references = 1;
    shared->value = 7;
    shared->references++;
    shared_put(shared);
    int value = shared->value;
    shared_put(shared);
    return value;
}

// The use and the second release follow from one early release, and are one warning.
void wrong_released_early(char *text)
{
    free(text);
    puts(text); // expect: use-after-free
    free(text); // also
}
