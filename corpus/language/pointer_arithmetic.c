/* Pointers into a block, and back to its start. */
#include "../support.h"

#include <stdint.h>

#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

struct hook {
    int priority;
};

struct task {
    char *name;
    struct hook hook;
};

static struct hook *task_new(void)
{
    struct task *task = xmalloc(sizeof *task);
    task->name = xstrdup("task");
    return &task->hook;
}

static void task_free(struct hook *hook)
{
    struct task *task = container_of(hook, struct task, hook);
    free(task->name);
    free(task);
}

void known_by_its_member(void)
{
    task_free(task_new());
}

void member_is_forgotten(void)
{
    struct hook *hook = task_new();
    hook->priority = 1;
} // expect: leak

static void *sized_new(size_t size)
{
    size_t *header = xmalloc(sizeof *header + size);
    *header = size;
    return header + 1;
}

static void sized_free(void *block)
{
    free((size_t *)block - 1); // also
}

void hidden_header(void)
{
    sized_free(sized_new(8));
}

void hidden_header_is_freed_twice(void)
{
    void *block = sized_new(8);
    sized_free(block);
    sized_free(block); // expect: double-free
}

void walks_with_a_cursor(void)
{
    char *text = xstrdup("abc"), *end = text;
    while (*end)
        *end++ = 'x';
    free(text);
}

void through_an_integer(void)
{
    uintptr_t bits = (uintptr_t)malloc(8);
    free((void *)bits);
}
