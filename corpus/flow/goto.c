/* The ways to clean up with goto. */
#include "../support.h"

int ladder(bool failed)
{
    int status = -1;
    char *a = malloc(1), *b;
    if (!a)
        goto out;
    b = malloc(2);
    if (!b)
        goto free_a;
    if (failed)
        goto free_b;
    status = 0;
free_b:
    free(b);
free_a:
    free(a);
out:
    return status;
}

int wrong_rung(void)
{
    int status = -1;
    char *a = malloc(1), *b;
    if (!a)
        goto out;
    b = malloc(2);
    if (!b)
        goto out;
    status = 0;
    free(b);
    free(a);
out:
    return status; // expect: leak
}

char *one_label(bool failed)
{
    char *scratch = NULL, *result = NULL;
    if (!(scratch = malloc(1)) || !(result = malloc(2)) || failed)
        goto fail;
    free(scratch);
    return result;
fail:
    free(scratch);
    free(result);
    return NULL;
}

int freed_before_the_jump(bool failed)
{
    char *p = xmalloc(8);
    if (failed) {
        free(p);
        goto out;
    }
    use(p);
out:
    free(p); // expect: double-free
    return 0;
}

void jumps_back(void)
{
    char *p;
again:
    p = malloc(8); // expect: leak
    if (getchar() == 'r')
        goto again;
    free(p);
}
