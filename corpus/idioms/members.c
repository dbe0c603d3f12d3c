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
    on_event(closes, dialog); // expect: double-free escape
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

// A code whose sign is not known reports a failure, and then the argument stays with the caller.
struct holder { char *text; };
extern int last_error;

int holder_adopt(struct holder *holder, char *text) {
    if (holder->text)
        return -1;
    if (rand())
        return -last_error; // expect: leak escape
    holder->text = text;
    return 0;
}

void holder_fill(struct holder *holder) {
    char *text = xmalloc(8);
    if (holder_adopt(holder, text))
        free(text);
}

void holder_clear(struct holder *holder) {
    free(holder->text);
    holder->text = NULL;
}

// An empty buffer points to a placeholder, which nobody owns.
struct buffer { char *bytes; int size; };
static char nothing[1];

static void buffer_init(struct buffer *buffer) {
    buffer->bytes = nothing; // expect: invalid-free escape
    buffer->size = 0;
}

static void buffer_free(struct buffer *buffer) {
    if (buffer->size) // expect: leak refuted
        free(buffer->bytes);
    buffer_init(buffer);
}

void buffer_use(void) {
    struct buffer buffer = {xmalloc(8), 8};
    buffer_free(&buffer); // expect: leak escape
}

// What is made on first use is not made for a caller that has it already.
static void ensure(char **table) {
    if (!*table)
        *table = xmalloc(8);
    use(*table);
}

void has_one(char *table) {
    if (table)
        ensure(&table);
}

void has_none(void) {
    char *table = NULL;
    ensure(&table);
} // expect: leak
