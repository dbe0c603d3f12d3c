// Pointers that a spec says are borrowed from an argument.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct cursor;
struct blob;
struct line { char *text; };
struct cursor *cursor_open(void);
void cursor_close(struct cursor *c);
const char *cursor_name(struct cursor *c);
const char *cursor_text(struct cursor *c);
void cursor_key(struct cursor *c, const char **key);
int cursor_next(struct cursor *c);
struct blob *cursor_blob(struct cursor *c);
void cursor_set(struct cursor *c, struct blob *b);
struct blob *blob_new(void);
struct blob *blob_find(void);
struct blob *blob_ref(struct blob *b);
void blob_unref(struct blob *b);
const char *blob_data(struct blob *b);
int blob_size(struct blob *b);
void line_grow(struct line *l, int size);

void used_after_its_lender(void) {
    struct cursor *c = cursor_open();
    const char *name = cursor_name(c);
    cursor_close(c);
    puts(name); // expect: use-after-free
}
void freed_by_the_borrower(struct cursor *c) {
    free((char *)cursor_name(c)); // expect: double-free
}
const char *returned_after_its_lender(void) {
    struct cursor *c = cursor_open();
    const char *name = cursor_name(c);
    cursor_close(c);
    return name; // expect: use-after-free
}
void only_one_part_is_invalidated(struct cursor *c) {
    const char *name = cursor_name(c), *text = cursor_text(c);
    cursor_next(c);
    puts(name);
    puts(text); // expect: use-after-free
}
void out_parameter(struct cursor *c) {
    const char *key;
    cursor_key(c, &key);
    cursor_next(c);
    puts(key); // expect: use-after-free
}
void borrowed_anew_in_each_iteration(struct cursor *c) {
    while (cursor_next(c))
        puts(cursor_text(c));
}
void kept_from_the_last_iteration(struct cursor *c) {
    const char *last = NULL;
    while (cursor_next(c)) {
        if (last) puts(last); // expect: use-after-free
        last = cursor_text(c);
    }
}
void other_lender(struct cursor *c, struct cursor *other) {
    const char *text = cursor_text(c);
    cursor_next(other);
    puts(text);
}

static const char *advance(struct cursor *c) { cursor_next(c); return cursor_text(c); }
static void finish(struct cursor *c) { cursor_close(c); }
void through_helpers(struct cursor *c) {
    const char *first = advance(c), *second = advance(c);
    puts(second);
    puts(first); // expect: use-after-free
}
void released_by_a_helper(void) {
    struct cursor *c = cursor_open();
    const char *text = advance(c);
    finish(c);
    puts(text); // expect: use-after-free
}
void loan_of_a_loan(void) {
    struct cursor *c = cursor_open();
    const char *data = blob_data(cursor_blob(c));
    cursor_close(c);
    puts(data); // expect: use-after-free
}
void own_reference_outlives_the_lender(void) {
    struct cursor *c = cursor_open();
    struct blob *b = blob_ref(cursor_blob(c));
    cursor_close(c);
    puts(blob_data(b));
    blob_unref(b);
}

void last_reference_ends_the_loan(void) {
    struct blob *b = blob_new();
    const char *data = blob_data(b);
    blob_unref(blob_ref(b));
    printf("%d %s", blob_size(b), data);
    blob_unref(b);
    puts(data); // expect: use-after-free
}
void dropped_twice(void) {
    struct blob *b = blob_new();
    blob_unref(b);
    blob_unref(b); // expect: double-free
}
void others_may_have_references(void) {
    struct blob *b = blob_find();
    const char *data = blob_data(b);
    blob_unref(b);
    puts(data);
}
void callee_may_keep_a_reference(struct cursor *c) {
    struct blob *b = blob_new();
    cursor_set(c, b);
    blob_unref(b);
    puts(blob_data(b));
}
static void set(struct cursor *c, struct blob *b) { cursor_set(c, b); }
void helper_may_keep_a_reference(struct cursor *c) {
    struct blob *b = blob_new();
    set(c, b);
    blob_unref(b);
    puts(blob_data(b));
}

void array_moves(struct line *l, int size) {
    char *old = l->text;
    line_grow(l, size);
    puts(old);
    old = l->text + 1;
    line_grow(l, 100);
    puts(l->text);
    puts(old); // expect: use-after-free
}
void later_token(void) {
    char *line = strdup("a b");
    if (!line) return;
    strtok(line, " ");
    char *word = strtok(NULL, " ");
    free(line);
    if (word) puts(word); // expect: use-after-free
}
void tokens_of_another_line(char *other) {
    char *line = strdup("a b");
    if (!line) return;
    strtok(line, " ");
    free(line);
    for (char *word = strtok(other, " "); word; word = strtok(NULL, " "))
        puts(word);
}
