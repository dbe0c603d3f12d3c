/* A second test repeats the first, or looks at what the first did. */
#include "../support.h"

void same_test_twice(bool copy, char *text)
{
    char *p = text;
    if (copy)
        p = xstrdup(text);
    use(p);
    if (copy)
        free(p);
}

void flag_remembers(char *text)
{
    bool mine = false;
    if (!text) {
        text = xstrdup("default");
        mine = true;
    }
    use(text);
    if (mine)
        free(text);
}

void small_buffer(size_t size)
{
    char small[64];
    char *p = size <= sizeof small ? small : xmalloc(size);
    use(p);
    if (p != small)
        free(p);
}

int small_buffer_early_return(size_t size, bool failed)
{
    char small[64];
    char *p = size <= sizeof small ? small : xmalloc(size);
    if (failed)
        return -1; // expect: leak
    if (p != small)
        free(p);
    return 0;
}

char *status_decides(int input)
{
    int status = 0;
    char *p = xmalloc(8);
    if (input < 0) {
        free(p);
        status = -1;
    }
    if (status != 0)
        return NULL;
    return p;
}
