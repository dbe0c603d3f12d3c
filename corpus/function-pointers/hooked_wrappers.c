// Wrappers that call the user's hook, or else `malloc` or `free`, deal in blocks and know nothing of members.
#include "../support.h"

static void *(*allocate_hook)(size_t);
static void (*release_hook)(void *);

void set_hooks(void *(*allocate)(size_t), void (*release)(void *))
{
    allocate_hook = allocate;
    release_hook = release;
}

void *allocate(size_t size)
{
    return allocate_hook ? allocate_hook(size) : malloc(size);
}

void release(void *block)
{
    if (release_hook)
        release_hook(block); // expect: leak escape
    else
        free(block); // also
}

struct note {
    char *title;
    char *body;
};

struct note *note_new(void)
{
    struct note *note = xmalloc(sizeof *note);
    note->title = xmalloc(8);
    note->body = xmalloc(64);
    return note;
}

void note_free(struct note *note)
{
    release(note->title);
    release(note->body);
    release(note); // also
}

struct note *titled(void)
{
    struct note *note = allocate(sizeof *note);
    if (!note)
        return NULL;
    note->title = allocate(8);
    if (!note->title) {
        release(note);
        return NULL;
    }
    note->body = NULL;
    return note;
}

void forgets_the_body(void)
{
    struct note *note = note_new();
    release(note->title);
    release(note); // expect: leak
}

void releases_the_title_twice(void)
{
    struct note *note = note_new();
    release(note->title);
    note_free(note); // expect: double-free
}
