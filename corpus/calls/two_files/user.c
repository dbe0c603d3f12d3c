#include "names.h"

#include "../../support.h"

static void finish(char *text)
{
    use(text);
}

void balanced(void)
{
    struct name *name = name_new("a");
    use(name_text(name));
    name_free(name);
}

void forgotten(void)
{
    struct name *name = name_new("a");
    use(name_text(name));
} // expect: leak

void our_finish_only_borrows(void)
{
    char *text = xstrdup("a");
    finish(text);
} // expect: leak
