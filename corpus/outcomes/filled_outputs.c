/* Out-parameters that are filled only if they are null, and those whose length is the result. */
#include "../support.h"
#include <string.h>

struct field { const char *data; size_t size; };

/* It may fail before it looks at the output, and also after it has allocated one. */
int fetch(const struct field *field, char **out, size_t room)
{
    if (!field->data)
        return 0;
    if (*out == NULL) {
        char *made = malloc(field->size + 1);
        if (!made)
            return 0;
        *out = made;
        room = field->size + 1;
    }
    if (room <= field->size)
        return 0;
    memcpy(*out, field->data, field->size);
    return 1;
}

int into_a_buffer(const struct field *field)
{
    char name[32], *p = name;
    return fetch(field, &p, sizeof name);
}

int onto_the_heap(const struct field *field)
{
    char *p = NULL;
    int found = fetch(field, &p, 0);
    free(p);
    return found;
}

int onto_the_heap_and_lost(const struct field *field)
{
    char *p = NULL;
    if (!fetch(field, &p, 0)) {
        free(p);
        return 0;
    }
    return 1; // expect: leak
}

int copy_out(const char *text, char **out)
{
    int length = strlen(text);
    *out = strdup(text);
    return *out ? length : -1;
}

int unpadded(const char *text, char **out)
{
    int length = strlen(text);
    char *copy = strdup(text);
    if (!copy)
        return -1;
    while (length && copy[length - 1] == '=')
        copy[--length] = 0;
    *out = copy;
    return length;
}

void lengths_are_not_failures(const char *text)
{
    char *p;
    if (copy_out(text, &p) < 0)
        return;
    free(p);
    if (unpadded(text, &p) < 0)
        return;
    free(p);
}

void an_empty_output_is_still_one(const char *text)
{
    char *p;
    if (copy_out(text, &p) <= 0)
        return; // expect: leak
    free(p);
}

int validate(const char *text);

/* A callee's status may be negative, though the output is made. */
int checked_copy(const char *text, char **out)
{
    if (!(*out = strdup(text)))
        return -1;
    return validate(text);
}

void a_status_may_be_a_failure(const char *text)
{
    char *p;
    if (checked_copy(text, &p) < 0)
        return; // expect: leak
    free(p);
}
