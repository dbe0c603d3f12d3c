// Right code that breaks the model is an escape. Its wrong neighbour is still reported.
#include "../support.h"

struct index { char *keys, *values; };

struct index *index_new(int filled) {
    struct index *index = xmalloc(sizeof *index);
    index->keys = filled ? xmalloc(8) : NULL;
    index->values = index->keys ? xmalloc(8) : NULL;
    return index;
}

void one_member_speaks_for_both(struct index *index) {
    if (index->keys) {
        free(index->keys);
        free(index->values);
    }
    free(index); // expect: leak escape
}

void an_unrelated_test_does_not(struct index *index, int thorough) {
    if (index->keys)
        free(index->keys);
    if (thorough)
        free(index->values);
    free(index); // expect: leak
}

// Every caller releases the member first.
struct file { char *name; };

static void file_drop(struct file *file) { free(file); } // expect: leak refuted // also

struct file *file_open(void) {
    struct file *file = xmalloc(sizeof *file);
    file->name = xmalloc(8);
    return file;
}

void file_close(struct file *file) {
    free(file->name); // also
    file_drop(file); // expect: double-free escape
}

// A maker that registers its object hands back only a handle.
void on_event(void (*handler)(void *), void *data);
static void closes(void *dialog) { free(dialog); }

static int *dialog_show(void) {
    int *dialog = xmalloc(sizeof *dialog);
    on_event(closes, dialog);
    return dialog;
}

void fire_and_forget(void) { dialog_show(); } // expect: leak escape

// An unsigned size that is not above zero is zero.
static void *resize(void *block, size_t size) {
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

void *must_resize(void *block, size_t size) {
    void *moved = resize(block, size);
    if (!moved && size > 0)
        abort();
    return moved;
}
