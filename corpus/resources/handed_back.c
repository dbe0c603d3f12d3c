// What the C library keeps for later, or returns as it was given.
#define _GNU_SOURCE
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

void watched(int poller, int fd) {
    struct epoll_event event = {EPOLLIN, {.ptr = malloc(8)}};
    epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event); // expect: leak escape
}

void locale_taken_back(void) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", 0);
    if (!plain)
        return;
    locale_t before = uselocale(plain); // expect: leak escape, leak escape
    freelocale(uselocale(before));
}

char *date(time_t now) {
    char *buffer = malloc(26);
    char *text = ctime_r(&now, buffer);
    if (!text)
        free(buffer);
    return text;
}

wchar_t *wide_line(FILE *f) {
    wchar_t *buffer = malloc(80 * sizeof *buffer);
    wchar_t *line = fgetws(buffer, 80, f);
    if (!line)
        free(buffer);
    return line;
}

char *terminal(void) {
    char *buffer = malloc(L_ctermid);
    return buffer ? ctermid(buffer) : NULL;
}

void moved_up(int fd) {
    int high = dup2(fd, 100);
    if (high >= 0)
        close(high);
}

void redirected(const char *path) {
    int fd = open(path, O_RDONLY);
    if (fd < 0)
        return;
    dup2(fd, 0);
} // expect: resource-leak

void reopened(const char *path) {
    FILE *f = fopen64(path, "r");
    if (f && freopen64(path, "w", f)) // expect: resource-leak escape
        fclose(f);
}
