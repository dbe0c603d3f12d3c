// The argument is consumed only in one mode, which the callers of a wrapper choose.
#include <stdlib.h>
#include <string.h>

struct ctx { int adopt; int n; };

int feed(struct ctx *c, char *s) {
    c->n += strlen(s);
    if (c->adopt)
        free(s);
    return c->n;
}

static int wrap(struct ctx *c, char *s) { return feed(c, s); }

int lends(void) {
    struct ctx c = {0, 0};
    char *s = strdup("a");
    if (!s)
        return 0;
    int n = wrap(&c, s);
    free(s);
    return n;
}

int gives_and_frees(void) {
    struct ctx c = {1, 0};
    char *s = strdup("b");
    if (!s)
        return 0;
    int n = wrap(&c, s);
    free(s); // expect: double-free
    return n;
}
