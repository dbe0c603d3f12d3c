/* A function pointer may have targets both inside and outside the program. */
#include "../support.h"
#include <dlfcn.h>

typedef void (*sink)(char *);

static void drop(char *text)
{
    free(text);
}

void may_use_a_plugin(void *plugin)
{
    sink send = plugin ? (sink)dlsym(plugin, "send") : drop;
    send(xstrdup("a")); // expect: leak escape
}

void uses_its_own(void)
{
    sink send = drop;
    send(xstrdup("a"));
}
