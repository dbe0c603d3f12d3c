/* Arrays of records that own, and arrays that end in null. */
// escapes: unchecked
#include "../support.h"

struct option {
    char *key;
    int value;
};

static struct option *options_new(int count)
{
    struct option *options = xcalloc(count, sizeof *options);
    for (int i = 0; i < count; i++)
        options[i].key = xstrdup("key");
    return options;
}

static void options_free(struct option *options, int count)
{
    for (struct option *option = options; option < options + count; option++)
        free(option->key);
    free(options);
}

void balanced(int count)
{
    options_free(options_new(count), count);
}

void forgets_the_keys(int count)
{
    struct option *options = options_new(count);
    free(options); // expect: leak
}

static char **terminated_new(int count)
{
    char **all = xcalloc(count + 1, sizeof *all);
    for (int i = 0; i < count; i++)
        all[i] = xstrdup("a");
    return all;
}

void walks_to_the_null(int count)
{
    char **all = terminated_new(count);
    for (char **each = all; *each; each++)
        free(*each);
    free(all);
}

void only_looks(int count)
{
    char **all = terminated_new(count);
    for (char **each = all; *each; each++)
        use(*each);
    free(all); // expect: leak
}
