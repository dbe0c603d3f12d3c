/* FILE. */
#include "../support.h"

int first_character(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return EOF;
    int c = fgetc(file);
    fclose(file);
    return c;
}

int empty_file_stays_open(const char *path)
{
    char line[80];
    FILE *file = fopen(path, "r");
    if (!file)
        return -1;
    if (!fgets(line, sizeof line, file))
        return -1; // expect: resource-leak
    return fclose(file);
}

int loses_a_file_and_a_block(const char *path, bool failed)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return -1;
    char *buffer = xmalloc(80);
    if (failed)
        return -1; // expect: leak, resource-leak
    free(buffer);
    return fclose(file);
}

void closes_again_after_an_error(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        return;
    if (fclose(file) != 0)
        fclose(file); // expect: resource-state
}

void file_or_standard_input(const char *path)
{
    FILE *file = path ? fopen(path, "r") : stdin;
    if (!file)
        return;
    fgetc(file);
    if (path)
        fclose(file);
}
