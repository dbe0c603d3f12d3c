// A descriptor that a helper opened is no standard one, so what is opened after it is closed still has to be.
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static int create(char **name)
{
    if (!(*name = calloc(1, 8)))
        exit(1);
    int fd = mkstemp(*name);
    if (fd < 0)
        exit(1);
    return fd;
}

int reopen(void)
{
    char *name;
    if (close(create(&name)) != 0)
        exit(1);
    int fd = open(name, O_RDONLY);
    free(name);
    return fd < 0; // expect: resource-leak
}
