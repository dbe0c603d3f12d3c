/* Old, new and GNU ways to write things. */
#include "../support.h"

#include <alloca.h>

static void old_style(p, loud)
    char *p;
    int loud;
{
    if (loud)
        use(p);
    free(p);
}

void calls_old_style(void)
{
    char *p = malloc(8);
    old_style(p, 1);
    free(p); // expect: double-free
}

void stack_memory_needs_no_free(int size)
{
    char variable[size];
    char *more = alloca(size);
    use(variable);
    use(more);
}

struct message {
    struct {
        char *sender;
    };
    unsigned urgent : 1;
    char text[];
};

static struct message *message_new(size_t size)
{
    struct message *message = xcalloc(1, sizeof *message + size);
    message->sender = xstrdup("me");
    return message;
}

void message_free(struct message *message)
{
    free(message->sender);
    free(message);
}

void anonymous_member_is_forgotten(void)
{
    struct message *message = message_new(8);
    use(message->text);
    free(message); // expect: leak
}

int computed_goto(int operation)
{
    static void *const labels[] = { &&keep, &&drop };
    __auto_type p = xstrdup("a");
    goto *labels[operation & 1];
keep:
    return 0; // expect: leak
drop:
    free(p);
    return 1;
}
