// With _GNU_SOURCE, the socket functions take their addresses as a transparent union.
// flags: -D_GNU_SOURCE
#include <sys/socket.h>

#define ADDRESS(storage) ((struct sockaddr *)&(storage))

int family(int fd)
{
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    if (getsockname(fd, (struct sockaddr *)&address, &length))
        return -1;
    return address.ss_family == AF_INET;
}

int family_of_peer(int fd)
{
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    if (getpeername(fd, ADDRESS(address), &length))
        return -1;
    return address.ss_family == AF_INET;
}

int family_of_another(int fd)
{
    struct sockaddr_storage address, other;
    socklen_t length = sizeof address;
    if (getsockname(fd, (struct sockaddr *)&address, &length))
        return -1;
    return other.ss_family == AF_INET; // expect: uninitialized
}
