// A descriptor of -1 is none, as a null pointer is no object.
#include "../support.h"

#include <fcntl.h>
#include <unistd.h>

static const int NONE = -1;

struct journal {
    int fd;
};

void journal_close(struct journal *journal)
{
    if (journal->fd != NONE)
        close(journal->fd);
    journal->fd = NONE;
}

void journal_open(struct journal *journal, const char *path)
{
    if (journal->fd == -1)
        journal->fd = open(path, O_RDONLY);
}

int journal_detach(struct journal *journal)
{
    int fd = journal->fd;
    journal->fd = -1;
    return fd;
}

void closes_what_it_detached(const char *path)
{
    struct journal journal = {-1};
    journal_open(&journal, path);
    journal_open(&journal, path);
    int fd = journal_detach(&journal);
    journal_close(&journal);
    if (fd != -1)
        close(fd);
}

void forgets_what_it_detached(const char *path)
{
    struct journal journal = {open(path, O_RDONLY)};
    journal_detach(&journal); // expect: resource-leak
    journal_close(&journal);
}
