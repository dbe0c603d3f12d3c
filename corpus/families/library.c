/* Each allocator has its own deallocator. */
#include "../support.h"

#include <dirent.h>

void matched(const char *command)
{
    FILE *output = popen(command, "r");
    if (output)
        pclose(output);
}

void pipe_closed_as_a_file(const char *command)
{
    FILE *output = popen(command, "r");
    if (output)
        fclose(output); // expect: mismatched-free
}

void file_freed_as_memory(const char *path)
{
    FILE *file = fopen(path, "r");
    free(file); // expect: mismatched-free
}

static DIR *open_here(void)
{
    return opendir(".");
}

static void dispose(void *block)
{
    free(block); // also
}

void mismatched_through_wrappers(void)
{
    DIR *directory = open_here();
    dispose(directory); // expect: mismatched-free
}
