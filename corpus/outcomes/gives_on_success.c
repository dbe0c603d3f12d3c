/* The result tells the caller whether an out-parameter was filled. */
#include "../support.h"

enum status { OK, TOO_LONG, NO_MEMORY };

static enum status parse(const char *text, char **out)
{
    if (strlen(text) > 8)
        return TOO_LONG;
    char *copy = strdup(text);
    if (!copy)
        return NO_MEMORY;
    *out = copy;
    return OK;
}

static bool validate(const char *text, char **error)
{
    if (*text)
        return true;
    *error = xstrdup("empty");
    return false;
}

enum status balanced(const char *text)
{
    char *word;
    enum status status = parse(text, &word);
    if (status != OK)
        return status;
    free(word);
    return OK;
}

int second_call_fails(const char *a, const char *b)
{
    char *first, *second;
    if (parse(a, &first) != OK)
        return -1;
    if (parse(b, &second) != OK)
        return -1; // expect: leak
    free(first);
    free(second);
    return 0;
}

void reports_the_error(const char *text)
{
    char *error;
    if (!validate(text, &error)) {
        puts(error);
        free(error);
    }
}

int drops_the_error(const char *text)
{
    char *error;
    if (!validate(text, &error))
        return -1; // expect: leak
    return 0;
}
