// The result may be the `returned` parameter.
#include "../annotated.h"

char *trimmed(/*@returned@*/ char *line);
char *longer(/*@returned@*/ char *one, /*@returned@*/ char *other);

void right_released_as_the_result(void)
{
    char *line = copy("a");
    free(trimmed(line));
}

void right_either(void)
{
    char *one = copy("a");
    char *other = copy("b");
    show(longer(one, other));
    free(one);
    free(other);
}

void wrong_released_twice(void)
{
    char *line = copy("a");
    char *same = trimmed(line);
    free(line);
    free(same); // expect: double-free
}

void wrong_never_released(void)
{
    char *line = copy("a");
    show(trimmed(line));
} // expect: leak
