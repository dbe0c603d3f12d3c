/* A function opens a descriptor for its caller only if the caller has none. */
#include "../support.h"

#include <fcntl.h>
#include <unistd.h>

static void ensure(int *fd)
{
    if (*fd < 0)
        *fd = open("/dev/null", O_RDONLY);
}

static void ensure_by_equality(int *fd)
{
    if (*fd == -1)
        *fd = open("/dev/null", O_RDONLY);
}

static int prepare(int *fd)
{
    bool is_made = false;
    if (*fd < 0) {
        if ((*fd = open("/dev/null", O_RDONLY)) < 0)
            return -1;
        is_made = true;
    }
    if (rand())
        return 0;
    if (is_made) {
        close(*fd);
        *fd = -1;
    }
    return -1;
}

struct connection {
    int fd;
};

int connection_use(struct connection *connection)
{
    ensure(&connection->fd);
    return prepare(&connection->fd);
}

void connection_free(struct connection *connection)
{
    if (connection->fd >= 0)
        close(connection->fd);
    free(connection);
}

void balanced(void)
{
    int fd = -1;
    ensure(&fd);
    ensure_by_equality(&fd);
    prepare(&fd);
    if (fd >= 0)
        close(fd);
}

void forgets(void)
{
    int fd = -1;
    ensure(&fd);
    ensure(&fd);
} // expect: resource-leak
