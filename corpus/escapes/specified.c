/* A spec may say that a pointer goes where the analysis cannot follow. */
#include "../support.h"

#include <pthread.h>

void on_idle(void (*run)(void *), void *data);

static void show(void *data)
{
    use(data);
}

static void *work(void *data)
{
    use(data);
    return NULL;
}

void given_to_a_callback(void)
{
    on_idle(show, xstrdup("a")); // expect: leak escape
}

void given_to_a_thread(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, work, xstrdup("a")); // expect: leak escape
}

void nothing_is_owned(void)
{
    on_idle(show, "a");
}
