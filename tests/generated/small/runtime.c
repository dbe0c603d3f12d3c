/* Runs each program on every input, and with every choice of which allocations fail.
 *
 * AddressSanitizer decides what is a fault, and LeakSanitizer what has leaked. This file only says where: it keeps the
 * stack of source lines, which spares the symbolizer. Each program has a process of its own. Each run that differs from
 * the earlier ones prints a record:
 *
 *     @run A B C FAILED     the inputs, and a bit for each allocation that failed
 *     @passed LINE...
 *     @fault NAME LINE...   for each fault, with its stack
 *     @block ADDRESS LINE...   for each live block, with the stack that allocated it
 *
 * LeakSanitizer's report, which lists the addresses that leaked, follows the record.
 */
#include <fcntl.h>
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DEPTH = 16, MOST = 4096, LINES = 1 << 17 };

struct program { int (*entry)(int, int, int); int inputs; };
struct stack { int depth, lines[DEPTH]; };

extern const struct program programs[];
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t), void (*)(const volatile void *));

/* The state of one run. An address is kept inverted, so that it does not count as a reference. */
static struct stack stack;
static struct { const void *start; size_t size; int depth; } variables[MOST];
static int passed[MOST], steps;
static struct { char name[32]; struct stack at; } faults[MOST];
static struct { uintptr_t inverted; int live; struct stack at; } blocks[MOST];
static int variable_count, fault_count, block_count, running;
static uint64_t failing, worth_failing; /* These have a bit for each allocation, in the order of the run. */
static uint64_t digest;
static int allocations, last_allocation;
static int first_stale_use, last_step; /* These count steps, and are 0 if there is none. */
static sigjmp_buf escape;

/* The state of one program. */
static uint64_t seen[MOST];
static int seen_count, inputs[3];
static char aborts_on_failure[LINES];

static void end_early(void);

static int next(int *count) {
    if (*count == MOST) _exit(3);
    return (*count)++;
}

static void mix(uint64_t value) { digest = (digest ^ value) * 0x100000001b3; }

void __cyg_profile_func_enter(void *function, void *site) { stack.lines[stack.depth++] = 0; }

void __cyg_profile_func_exit(void *function, void *site) {
    stack.depth--;
    while (variable_count && variables[variable_count - 1].depth > stack.depth) variable_count--;
}

void declare(const void *start, size_t size) {
    int index = next(&variable_count);
    variables[index].start = start;
    variables[index].size = size;
    variables[index].depth = stack.depth;
}

void step(int line) {
    stack.lines[stack.depth - 1] = passed[next(&steps)] = line;
    mix(line);
    if (steps == last_step) end_early();
}

static void add_fault(const char *name) {
    int index = next(&fault_count);
    snprintf(faults[index].name, sizeof faults[index].name, "%s", name);
    faults[index].at = stack;
    mix(*name);
    if (!first_stale_use && !strcmp(name, "heap-use-after-free")) first_stale_use = steps;
}

void __asan_on_error(void) { add_fault(__asan_get_report_description()); }

static void on_malloc(const volatile void *block, size_t size) {
    if (!running) return;
    int index = next(&block_count);
    blocks[index].inverted = ~(uintptr_t)block;
    blocks[index].live = 1;
    blocks[index].at = stack;
}

static void on_free(const volatile void *block) {
    for (int index = 0; index < block_count; index++)
        if (blocks[index].inverted == ~(uintptr_t)block) blocks[index].live = 0;
}

int allocation_fails(void) {
    last_allocation = stack.lines[stack.depth - 1];
    if (allocations == 64) _exit(3);
    if (!aborts_on_failure[last_allocation]) worth_failing |= 1ull << allocations;
    int fails = failing >> allocations++ & 1;
    mix(fails);
    return fails;
}

/* A block that `realloc` moves may be named by either allocation, so it keeps the lines of both. */
void *reallocate(void *old, size_t size) {
    void *moved = realloc(old, size);
    struct stack *at = &blocks[block_count - 1].at;
    for (int index = 0; index < block_count - 1; index++)
        if (blocks[index].inverted == ~(uintptr_t)old)
            for (int level = 0; level < blocks[index].at.depth && at->depth < DEPTH; level++)
                at->lines[at->depth++] = blocks[index].at.lines[level];
    return moved;
}

/* Programs abort only straight after a failed allocation. Such a run shows nothing new, so it is not tried again. */
void give_up(void) {
    aborts_on_failure[last_allocation] = 1;
    siglongjmp(escape, 1);
}

static void print_lines(const int *lines, int count) {
    for (int index = 0; index < count; index++)
        if (lines[index]) printf(" %d", lines[index]);
    printf("\n");
}

static void print_record(void) {
    running = 0;
    for (int index = 0; index < seen_count; index++)
        if (seen[index] == digest) return;
    seen[next(&seen_count)] = digest;
    printf("@run %d %d %d %lu\n@passed", inputs[0], inputs[1], inputs[2], (unsigned long)failing);
    print_lines(passed, steps);
    for (int index = 0; index < fault_count; index++) {
        printf("@fault %s", faults[index].name);
        print_lines(faults[index].at.lines, faults[index].at.depth);
    }
    int any_live = 0;
    for (int index = 0; index < block_count; index++) {
        if (!blocks[index].live) continue;
        any_live = 1;
        printf("@block %lx", (unsigned long)~blocks[index].inverted);
        print_lines(blocks[index].at.lines, blocks[index].at.depth);
    }
    fflush(stdout);
    if (!any_live) return;
    int quiet = dup(2);
    dup2(1, 2);
    __lsan_do_recoverable_leak_check();
    dup2(quiet, 2);
    close(quiet);
}

/* What a variable still refers to has not leaked yet. The whole stack would not do, for it holds stale temporaries. */
static void end_early(void) {
    for (int index = 0; index < variable_count; index++)
        __lsan_register_root_region(variables[index].start, variables[index].size);
    print_record();
    for (int index = 0; index < variable_count; index++)
        __lsan_unregister_root_region(variables[index].start, variables[index].size);
    siglongjmp(escape, 1);
}

static void on_crash(int number, siginfo_t *info, void *context) {
    add_fault((uintptr_t)info->si_addr < 4096 ? "null-dereference" : "wild-access");
    end_early();
}

static void run(const struct program *program, int stop) {
    last_step = stop;
    first_stale_use = 0;
    stack.depth = steps = variable_count = fault_count = block_count = 0;
    worth_failing = allocations = 0;
    digest = 0xcbf29ce484222325;
    running = 1;
    if (!sigsetjmp(escape, 1)) {
        program->entry(inputs[0], inputs[1], inputs[2]);
        print_record();
    }
    running = 0;
    for (int index = 0; index < block_count; index++)
        if (blocks[index].live) __lsan_ignore_object((void *)~blocks[index].inverted);
}

/* Runs with the failures in `mask`, and then with each further one from allocation number `first` on. */
static void explore(const struct program *program, uint64_t mask, int first) {
    failing = mask;
    run(program, 0);
    uint64_t further = worth_failing;
    /* A block that only freed memory refers to has leaked, though a stale read may find it. Look before the read. */
    if (first_stale_use) run(program, first_stale_use);
    for (int index = first; index < 64; index++)
        if (further >> index & 1) explore(program, mask | 1ull << index, index + 1);
}

static void run_on_every_input(const struct program *program) {
    for (inputs[0] = 0; inputs[0] <= 4; inputs[0]++)
        for (inputs[1] = 0; inputs[1] <= 4; inputs[1]++)
            for (inputs[2] = 0; inputs[2] <= (program->inputs > 2); inputs[2]++) explore(program, 0, 0);
}

int main(void) {
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, NULL);
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
    dup2(open("/dev/null", O_WRONLY), 2);
    for (const struct program *program = programs; program->entry; program++) {
        int status;
        if (fork() == 0) {
            alarm(120);
            run_on_every_input(program);
            _exit(0);
        }
        wait(&status);
        printf("@end %d\n", status);
        fflush(stdout);
    }
    _exit(0);
}
