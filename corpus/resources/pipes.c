// Descriptors in arrays are followed at constant indices. Any other use is an escape, never a default warning.
#include <sys/socket.h>
#include <unistd.h>

int reading_end(void)
{
    int ends[2];
    if (pipe(ends) != 0)
        return -1;
    pid_t child = fork();
    if (child < 0) {
        close(ends[0]);
        close(ends[1]);
        return -1;
    }
    if (child == 0)
        _exit(0);
    close(ends[1]);
    return ends[0];
}

int one_end_forgotten(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0)
        return -1;
    close(ends[0]);
    return 0; // expect: resource-leak
}

void used_in_a_loop(void)
{
    int ends[2];
    char byte;
    if (pipe(ends) == -1)
        return;
    close(ends[1]);
    while (read(ends[0], &byte, 1) > 0)
        continue;
    close(ends[0]);
}

void one_end_closed_twice(void)
{
    int ends[2];
    if (pipe(ends))
        return;
    close(ends[0]);
    close(ends[1]);
    close(ends[1]); // expect: resource-state
}

void closed_by_a_loop(void)
{
    int ends[2];
    if (pipe(ends))
        return;
    for (int i = 0; i < 2; i++)
        close(ends[i]);
}

void filled_one_by_one(void)
{
    int saved[2];
    saved[0] = dup(0);
    saved[1] = dup(1);
    close(saved[0]);
    close(saved[1]);
}

static void close_both(int *ends)
{
    close(ends[0]); // expect: resource-state escape
    close(ends[1]); // expect: resource-state escape
}

void closed_by_a_callee(void)
{
    int ends[2];
    if (pipe(ends) == 0)
        close_both(ends); // expect: resource-leak escape
}
