/* An array of pointers on the stack. A store at a variable index may replace an element, which is an escape. */
#include "../support.h"

void filled_and_freed(void)
{
    char *names[4];
    for (int i = 0; i < 4; i++)
        names[i] = xstrdup("a"); // expect: leak escape
    for (int i = 0; i < 4; i++)
        free(names[i]);
}

void only_filled(void)
{
    char *names[4];
    for (int i = 0; i < 4; i++)
        names[i] = xstrdup("a"); // expect: leak escape
    use(names);
} // expect: leak

void constant_indices(void)
{
    char *pair[2] = { xstrdup("a"), xstrdup("b") };
    free(pair[1]);
    free(pair[0]);
}

void one_index_is_forgotten(void)
{
    char *pair[2] = { xstrdup("a"), xstrdup("b") };
    free(pair[0]);
} // expect: leak

void lends_to_an_array(void)
{
    char *path = xstrdup("a");
    const char *arguments[] = { "ls", path, NULL };
    use(arguments);
    free(path);
}
