/* Descriptors are integers, and a negative one owns nothing. */
#include "../support.h"

#include <fcntl.h>
#include <unistd.h>

static int open_to_read(const char *path)
{
    return open(path, O_RDONLY);
}

int balanced(const char *path)
{
    char c;
    int fd = open_to_read(path);
    if (fd < 0)
        return -1;
    int count = read(fd, &c, 1);
    close(fd);
    return count;
}

void minus_one_means_none(const char *path)
{
    int fd = -1;
    if (path)
        fd = open(path, O_RDONLY);
    if (fd != -1)
        close(fd);
}

int failed_read_stays_open(const char *path)
{
    char c;
    int fd = open_to_read(path);
    if (fd == -1)
        return -1;
    if (read(fd, &c, 1) != 1)
        return -1; // expect: resource-leak
    close(fd);
    return c;
}

void closed_twice(int original)
{
    int fd = dup(original);
    if (fd < 0)
        return;
    close(fd);
    close(fd); // expect: resource-state
}

FILE *wraps(const char *path)
{
    int fd = open_to_read(path);
    if (fd < 0)
        return NULL;
    FILE *file = fdopen(fd, "r");
    if (!file)
        close(fd);
    return file;
}

void closes_the_stream_and_its_descriptor(const char *path)
{
    int fd = open_to_read(path);
    if (fd < 0)
        return;
    FILE *file = fdopen(fd, "r");
    if (file)
        fclose(file);
    close(fd); // expect: resource-state
}
