/* for, while and do, with break and continue. */
#include "../support.h"

void each_turn_cleans_up(int count)
{
    for (int i = 0; i < count; i++) {
        char *p = malloc(8);
        if (i % 2) {
            free(p);
            continue;
        }
        use(p);
        free(p);
    }
}

void continue_skips_the_free(int count)
{
    for (int i = 0; i < count; i++) {
        char *p = malloc(8);
        if (i % 2)
            continue; // expect: leak
        free(p);
    }
}

void break_skips_the_free(int count)
{
    while (count-- > 0) {
        char *p = malloc(8);
        if (count == 3)
            break; // expect: leak
        free(p);
    }
    puts("done");
}

void only_the_last_is_freed(int count)
{
    char *p = NULL;
    for (int i = 0; i < count; i++)
        p = malloc(8); // expect: leak
    free(p);
}

char *keeps_the_last(int count)
{
    char *last = NULL;
    do {
        free(last);
        last = malloc(8);
    } while (--count > 0);
    return last;
}

void freed_on_every_turn(int count)
{
    char *p = malloc(8);
    do {
        free(p); // expect: double-free
    } while (--count > 0);
}

char *retries(void)
{
    for (;;) {
        char *p = xmalloc(8);
        if (getchar() == 'y')
            return p;
        free(p);
    }
}
