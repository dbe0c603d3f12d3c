/* POSIX and GNU functions that allocate. */
#define _GNU_SOURCE
#include "../support.h"

void reads_lines(FILE *file)
{
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, file) != -1)
        puts(line);
    free(line);
}

int failed_getline_still_allocates(FILE *file)
{
    char *line = NULL;
    size_t size = 0;
    if (getline(&line, &size, file) < 0)
        return -1; // expect: leak
    free(line);
    return 0;
}

int formats(int number)
{
    char *text;
    if (asprintf(&text, "%d", number) < 0)
        return -1;
    free(text);
    return 0;
}

int formats_and_forgets(int number)
{
    char *text;
    if (asprintf(&text, "%d", number) == -1)
        return -1;
    return puts(text); // expect: leak
}

void aligns(void)
{
    void *block;
    if (posix_memalign(&block, 64, 64) == 0)
        free(block);
}

void resolves_into_a_buffer(const char *path)
{
    char buffer[4096];
    use(realpath(path, buffer));
}

void resolves_into_the_heap(const char *path)
{
    char *resolved = realpath(path, NULL);
    use(resolved);
} // expect: leak

void only_borrowed(void)
{
    char *copy = xstrdup("a:b");
    use(strchr(copy, ':'));
    use(strtok(copy, ":"));
    use(getenv(copy));
    free(copy);
}

void getline_reads_its_buffer(FILE *file)
{
    char *line;
    size_t size = 8;
    getline(&line, &size, file); // expect: uninitialized
    free(line);
}

void asprintf_fails_with_minus_one(int count)
{
    char *name = NULL;
    for (int i = 0; i < count; i++) {
        free(name);
        if (asprintf(&name, "%d", i) == -1)
            abort();
    }
    free(name);
}
