// A library's function is called through a pointer, with the address of a local that its caller was given.
#include <sys/socket.h>

template <class Length> static int wrapped(int (*call)(int, sockaddr *, Length *), int fd, sockaddr *to, socklen_t *size) {
    Length length = *size;
    int result = call(fd, to, &length);
    *size = length;
    return result;
}

int next_client(int fd) {
    sockaddr peer;
    socklen_t size = sizeof peer;
    return wrapped(accept, fd, &peer, &size);
}
