/* A function that allocates if it is given no buffer. */
#include "../support.h"

int exists(const char *path, char *buffer)
{
    return realpath(path, buffer) != NULL; // expect: leak escape
}

int exists_without_buffer(const char *path)
{
    return realpath(path, NULL) != NULL; // expect: leak
}

void frees_its_own(const char *path, char *buffer)
{
    char *real = realpath(path, buffer);
    use(real);
    if (!buffer)
        free(real);
}

void knows_it_may_have_none(const char *path, char *buffer)
{
    char *real = realpath(path, buffer);
    if (!buffer)
        use(real);
} // expect: leak

static char *resolve(const char *path, char *buffer)
{
    return realpath(path, buffer);
}

void through_a_wrapper(const char *path)
{
    char buffer[4096];
    use(resolve(path, buffer));
    char *real = resolve(path, NULL);
    use(real);
} // expect: leak
