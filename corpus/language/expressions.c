/* Operators that branch, and GNU's statement expressions. */
#include "../support.h"

char *conditional(bool large)
{
    return large ? malloc(64) : calloc(1, 8);
}

char *omitted_middle(const char *name)
{
    return strdup(name) ?: xstrdup("nobody");
}

int short_circuit(bool wanted)
{
    char *p;
    if (wanted && (p = malloc(8)) != NULL) {
        free(p);
        return 1;
    }
    return 0;
}

int short_circuit_forgets(bool failed)
{
    char *p;
    if (!(p = malloc(8)) || failed)
        return -1; // expect: leak
    free(p);
    return 0;
}

void comma(void)
{
    char *p;
    p = malloc(8), use(p), free(p), p = NULL;
    free(p);
}

int likelihood(void)
{
    char *p = malloc(8);
    if (__builtin_expect(!!(p == NULL), 0))
        return -1;
    free(p);
    return 0;
}

void statement_expression(void)
{
    char *p = ({
        char *made = xmalloc(8);
        made[0] = 0;
        made;
    });
    use(p);
} // expect: leak

void not_evaluated(void)
{
    char *p = malloc(sizeof(malloc(8)));
    __typeof__(strdup("a")) q = _Generic(p, char *: p, default: malloc(1));
    free(q);
}
