#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct options {
    char *output;
    int level;
};

/* The slot is any `char *` variable; it is read and written as bytes, so that its alignment does not matter. */
static int set_text(void *slot, const char *value)
{
    char *fresh = strdup(value);
    if (!fresh)
        return -1;
    memcpy(slot, &fresh, sizeof fresh);
    return 0;
}

static int apply(struct options *options, const char *setting)
{
    if (strncmp(setting, "output=", 7) == 0)
        return set_text(&options->output, setting + 7); // expect: leak
    if (strncmp(setting, "level=", 6) == 0) {
        options->level = atoi(setting + 6);
        return 0;
    }
    return -1;
}

int main(int argc, char **argv)
{
    struct options options = {NULL, 1};
    apply(&options, "output=default.log");
    apply(&options, "level=3");
    if (apply(&options, argc > 1 ? argv[1] : "output=run.log") != 0)
        puts("unknown setting");
    printf("%s %d\n", options.output ? options.output : "-", options.level);
    free(options.output);
    return 0;
}
