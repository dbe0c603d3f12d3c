// A member of an argument, or one bit of an argument, decides who owns another. So does a flag that is handed back.
#include "../support.h"

enum { QUIET = 1, CONSUME = 4 };

static void show(char *text, int options)
{
    use(text);
    if (options & CONSUME)
        free(text);
}

void lends_and_gives(void)
{
    char *text = xmalloc(8);
    show(text, QUIET);
    show(text, QUIET | CONSUME);
}

void only_lends(void)
{
    char *text = xmalloc(8);
    show(text, QUIET);
} // expect: leak

void gives_and_frees(void)
{
    char *text = xmalloc(8);
    show(text, CONSUME);
    free(text); // expect: double-free
}

enum mode { LEND, ADOPT };

struct sink {
    enum mode mode;
};

static void sink_init(struct sink *sink, enum mode mode)
{
    sink->mode = mode;
}

static void sink_write(struct sink *sink, char *text)
{
    use(text);
    if (sink->mode == ADOPT)
        free(text);
}

static void sink_write_line(struct sink *sink, char *text)
{
    sink_write(sink, text);
    use("\n");
}

void writes_in_each_mode(void)
{
    struct sink lending, adopting;
    char *text = xmalloc(8);
    sink_init(&lending, LEND);
    sink_init(&adopting, ADOPT);
    sink_write_line(&lending, text);
    sink_write_line(&adopting, text); // known false: double-free escape the second sink_init may set either mode
}

void expects_adoption(void)
{
    struct sink sink;
    char *text = xmalloc(8);
    sink_init(&sink, LEND);
    sink_write_line(&sink, text);
} // expect: leak

static int start_cipher(const char *key, int *must_free)
{
    if (!*key)
        return -1;
    *must_free = 1;
    return 0;
}

void frees_as_it_is_told(void)
{
    int must_free = 0;
    char *key = xcalloc(1, 8);
    if (start_cipher(key, &must_free) < 0) {
        free(key);
        return;
    }
    if (must_free)
        free(key);
}

// The callee only obeys its flag, so a caller that does not know the flag is to blame.
void leaves_it_to_chance(int options)
{
    show(xmalloc(8), options); // expect: leak
}
