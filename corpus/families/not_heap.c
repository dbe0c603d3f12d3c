/* Memory that no allocator gave. */
#include "../support.h"

static char shared[16];

static void consume(char *p)
{
    free(p); // also
}

void stack_array(void)
{
    char buffer[16];
    char *p = buffer;
    free(p); // expect: invalid-free
}

void stack_variable(void)
{
    char c;
    consume(&c); // expect: invalid-free
}

void static_array(void)
{
    char *p = shared;
    free(p); // expect: invalid-free
}

void literal(void)
{
    consume("text"); // expect: invalid-free
}

void literal_on_one_path(const char *name)
{
    char *p = name ? xstrdup(name) : "nobody";
    free(p); // expect: invalid-free
}

void null_is_fine(void)
{
    free(NULL);
    consume(NULL);
}
