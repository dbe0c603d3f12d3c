/* A member's resource is lost with the memory that holds it. */
#include "../support.h"

#include <fcntl.h>

struct connection {
    int descriptor;
};

struct connection *connection_open(const char *path)
{
    struct connection *connection = xmalloc(sizeof *connection);
    connection->descriptor = open(path, O_RDONLY);
    return connection;
}

void connection_free(struct connection *connection)
{
    free(connection); // expect: resource-leak
}
