// A deallocator that calls the user's hook, or else `free`, frees a block and none of its members.
#include "../support.h"

static void (*release_hook)(void *);

void set_release_hook(void (*hook)(void *))
{
    release_hook = hook;
}

void release(void *block)
{
    if (release_hook)
        release_hook(block);
    else
        free(block);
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
    release(note);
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
