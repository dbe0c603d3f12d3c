#include "locker.h"

char *locker_key(void)
{
    return copy("a");
}

char *locker_spare_key(void)
{
    return "a"; // expect: annotation
}

void locker_return(char *key)
{
    free(key);
}

void locker_lose(char *key)
{
    show(key);
} // expect: leak

void locker_open(char *key)
{
    free(key); // expect: annotation
}
