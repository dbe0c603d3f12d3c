/* DIR, and handles that live in fields. */
#include "../support.h"

#include <dirent.h>
#include <unistd.h>

int count_entries(const char *path)
{
    int count = 0;
    DIR *directory = opendir(path);
    if (!directory)
        return -1;
    while (readdir(directory))
        count++;
    closedir(directory);
    return count;
}

bool contains(const char *path, const char *name)
{
    struct dirent *entry;
    DIR *directory = opendir(path);
    if (!directory)
        return false;
    while ((entry = readdir(directory)))
        if (strcmp(entry->d_name, name) == 0)
            return true; // expect: resource-leak
    closedir(directory);
    return false;
}

struct log {
    FILE *file;
    int copy;
};

struct log *log_open(const char *path)
{
    struct log *log = xmalloc(sizeof *log);
    log->file = fopen(path, "a");
    log->copy = dup(2);
    return log;
}

void log_close(struct log *log)
{
    if (log->file)
        fclose(log->file);
    if (log->copy >= 0)
        close(log->copy);
    free(log);
}

void log_rotate(struct log *log, const char *path)
{
    log->file = fopen(path, "a"); // expect: resource-leak
}
