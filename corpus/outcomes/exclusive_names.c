// Of several comparisons of one text with different literals, at most one finds them equal.
#include "../support.h"

static int render(int value, char **out)
{
    if (value < 0)
        return -1;
    *out = xmalloc(16);
    return 0;
}

void renders_once(const char *style, int value)
{
    char *text = NULL;
    if (strcmp(style, "hex") == 0)
        render(value, &text);
    if (strcmp(style, "octal") == 0)
        render(value, &text);
    free(text);
}

void renders_twice(const char *style, int value)
{
    char *text = NULL;
    if (strcmp(style, "hex") == 0)
        render(value, &text);
    if (strcmp(style, "octal") == 0 || style[0] == 'h')
        render(value, &text); // expect: leak
    free(text);
}

void reads_another_word(char *word, int value)
{
    char *text = NULL;
    if (strcmp(word, "hex") == 0)
        render(value, &text);
    if (fgets(word, 8, stdin) && strcmp(word, "octal") == 0)
        render(value, &text); // expect: leak
    free(text);
}
