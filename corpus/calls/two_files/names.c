/* An opaque type. The other file has a static function with the same name as ours. */
#include "names.h"

#include "../../support.h"

struct name {
    char *text;
};

static void finish(char *text)
{
    free(text);
}

struct name *name_new(const char *text)
{
    struct name *name = xmalloc(sizeof *name);
    name->text = xstrdup(text);
    return name;
}

const char *name_text(const struct name *name)
{
    return name->text;
}

void name_free(struct name *name)
{
    finish(name->text);
    free(name);
}
