/* A global may own until the program ends, but must not be overwritten while it does.
   Whether a function runs more than once is not known, so that is an escape. */
#include "../support.h"

static char *title, *motto, *banner;
static const char *current;

void set_title(const char *text)
{
    free(title);
    title = strdup(text);
}

void forget_title(void)
{
    free(title);
    title = NULL;
}

void set_motto(const char *text)
{
    motto = strdup(text); // expect: leak escape
}

void forget_motto(void)
{
    free(motto);
    motto = NULL;
}

const char *get_banner(void)
{
    if (!banner)
        banner = strdup("welcome");
    return banner;
}

const char *table(void)
{
    static char *cached;
    if (cached == NULL)
        cached = calloc(256, 1);
    return cached;
}

void lends_to_a_global(void)
{
    char *p = xstrdup("task");
    current = p;
    use(current);
    current = NULL;
    free(p);
}
