// What annotations say of null, uniqueness and observers, a spec can say of code that cannot be changed.
#include "../support.h"

#include <time.h>

void overlay(char *onto, const char *layer);
char *zone_name(void);

void right_uses(struct tm *when, char *onto)
{
    overlay(onto, zone_name());
    if (when->tm_zone)
        putchar(when->tm_zone[0]);
}

void wrong_unique(char *onto)
{
    overlay(onto, onto); // expect: annotation
}

void wrong_readonly(void)
{
    zone_name()[0] = 'a'; // expect: annotation
}

void wrong_nullable(struct tm *when)
{
    putchar(when->tm_zone[0]); // expect: null-dereference
}
