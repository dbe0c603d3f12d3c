/* A growable array of `void *`, used as an owner, as a view and through its members. */
// escapes: unchecked
#include "../support.h"

struct vec { void **at; size_t size, room; };

static void vec_init(struct vec *v) { v->at = NULL; v->size = v->room = 0; }

static void vec_push(struct vec *v, void *item)
{
    if (v->size == v->room) {
        v->room = v->room * 2 + 4;
        void **grown = realloc(v->at, v->room * sizeof *grown);
        if (!grown)
            abort();
        v->at = grown;
    }
    v->at[v->size++] = item;
}

static void *vec_get(const struct vec *v, size_t i) { return i < v->size ? v->at[i] : NULL; }
static void vec_set(struct vec *v, size_t i, void *item) { v->at[i] = item; }
static void *vec_pop(struct vec *v) { return v->size ? v->at[--v->size] : NULL; }
static size_t vec_size(const struct vec *v) { return v->size; }
static int vec_is_empty(const struct vec *v) { return v->size == 0; }
static void vec_clear(struct vec *v) { v->size = 0; }
static void vec_end(struct vec *v) { free(v->at); }

static void vec_erase(struct vec *v, size_t i)
{
    memmove(&v->at[i], &v->at[i + 1], (v->size - i - 1) * sizeof(void *));
    v->size--;
}

static void vec_each(struct vec *v, void (*visit)(void *))
{
    for (size_t i = 0; i < v->size; i++)
        visit(v->at[i]);
}

static void vec_sort(struct vec *v, int (*compare)(const void *, const void *))
{
    qsort(v->at, v->size, sizeof(void *), compare);
}

static void fill(struct vec *v, int n)
{
    while (n-- > 0)
        vec_push(v, xstrdup("word"));
}

static void free_words(struct vec *v)
{
    for (size_t i = 0; i < vec_size(v); i++)
        free(vec_get(v, i));
    vec_end(v);
}

void owner_and_view(int n)
{
    struct vec all, some;
    vec_init(&all);
    vec_init(&some);
    fill(&all, n);
    for (size_t i = 0; i < all.size; i += 2)
        vec_push(&some, all.at[i]);
    vec_push(&some, "literal");
    vec_end(&some);
    vec_each(&all, free);
    vec_end(&all);
}

void drained_by_popping(int n)
{
    struct vec v = {0};
    fill(&v, n);
    while (!vec_is_empty(&v))
        free(vec_pop(&v));
    vec_end(&v);
}

void drained_by_hand(int n)
{
    struct vec v = {0};
    fill(&v, n);
    while (v.size > 0)
        free(v.at[--v.size]);
    free(v.at);
}

void drained_backwards(int n)
{
    struct vec v = {0};
    fill(&v, n);
    for (size_t i = v.size; i-- > 0;)
        free(vec_get(&v, i));
    vec_end(&v);
}

void work_list(int n)
{
    struct vec todo = {0};
    vec_push(&todo, xstrdup("root"));
    while (!vec_is_empty(&todo)) {
        char *job = vec_pop(&todo);
        for (int i = 0; i < n && job[0] == 'r'; i++)
            vec_push(&todo, xstrdup("child"));
        free(job);
    }
    vec_end(&todo);
}

void reused(int n)
{
    struct vec v = {0};
    for (int round = 0; round < n; round++) {
        fill(&v, round);
        vec_each(&v, free);
        vec_clear(&v);
    }
    vec_end(&v);
}

void swapped_and_sorted(int n, int (*compare)(const void *, const void *))
{
    struct vec v = {0};
    fill(&v, n + 2);
    void *first = vec_get(&v, 0), *second = vec_get(&v, 1);
    vec_set(&v, 0, second);
    vec_set(&v, 1, first);
    vec_sort(&v, compare);
    free_words(&v);
}

void filtered(int n)
{
    struct vec v = {0};
    fill(&v, n);
    for (size_t i = 0; i < v.size;) {
        char *word = vec_get(&v, i);
        if (word[0] == '#') {
            vec_erase(&v, i);
            free(word);
        } else {
            i++;
        }
    }
    free_words(&v);
}

void compacted_by_hand(int n)
{
    struct vec v = {0};
    size_t kept = 0;
    fill(&v, n);
    for (size_t i = 0; i < v.size; i++) {
        char *word = v.at[i];
        if (word[0] == '#')
            free(word);
        else
            v.at[kept++] = word;
    }
    v.size = kept;
    free_words(&v);
}

void moved_over(int n)
{
    struct vec from = {0}, to = {0};
    fill(&from, n);
    for (size_t i = 0; i < from.size; i++)
        vec_push(&to, vec_get(&from, i));
    vec_end(&from);
    free_words(&to);
}

static struct vec made(int n)
{
    struct vec v = {0};
    fill(&v, n);
    return v;
}

void returned_by_value(int n)
{
    struct vec v = made(n);
    free_words(&v);
}

char **handed_out_as_array(int n)
{
    struct vec v = {0};
    fill(&v, n);
    vec_push(&v, NULL);
    return (char **)v.at;
}

void elements_left(int n)
{
    struct vec v = {0};
    fill(&v, n);
    vec_end(&v); // expect: leak
}

void array_left(char **words)
{
    struct vec v = {0};
    while (*words)
        vec_push(&v, *words++);
} // expect: leak

void popped_and_only_used(int n)
{
    struct vec v = {0};
    fill(&v, n + 1);
    use(vec_pop(&v)); // expect: leak
    free_words(&v);
}

void erased_without_free(int n)
{
    struct vec v = {0};
    fill(&v, n + 1);
    vec_erase(&v, 0); // expect: leak
    free_words(&v);
}

void cleared_too_soon(int n)
{
    struct vec v = {0};
    fill(&v, n);
    vec_clear(&v); // expect: leak
    vec_end(&v);
}

void freed_twice(int n)
{
    struct vec v = {0};
    fill(&v, n);
    vec_each(&v, free);
    free_words(&v); // expect: double-free
}

int early_return(int n)
{
    struct vec v = {0};
    fill(&v, n);
    if (n > 9)
        return -1; // expect: leak
    free_words(&v);
    return 0;
}
