/* Variable argument lists. */
#include "../support.h"

#include <stdarg.h>

static char *format(const char *pattern, ...)
{
    va_list arguments;
    char *text = xmalloc(80);
    va_start(arguments, pattern);
    vsnprintf(text, 80, pattern, arguments);
    va_end(arguments);
    return text;
}

void balanced(void)
{
    char *inner = format("%d", 1);
    char *outer = format("(%s)", inner);
    free(inner);
    free(outer);
}

void result_is_forgotten(void)
{
    char *text = format("%d", 1);
    puts(text);
} // expect: leak

void printf_only_borrows(void)
{
    printf("%s\n", format("%d", 1)); // expect: leak
    puts("done");
}
