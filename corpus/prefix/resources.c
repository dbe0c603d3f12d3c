// Resources with states: the library's streams, and one whose states a spec names.
#include <stdio.h>

typedef struct valve valve;
valve *valve_claim(int line);
void valve_open(valve *v), valve_shut(valve *v), valve_lock(valve *v), valve_release(valve *v);
int valve_rate(valve *v);

static int sample(valve *v)
{
    valve_open(v); // also
    int rate = valve_rate(v);
    valve_shut(v);
    return rate;
}

void right_cycle(int secure)
{
    valve *v = valve_claim(1);
    sample(v);
    sample(v);
    if (secure)
        valve_lock(v);
    valve_release(v);
}

void wrong_locked(void)
{
    valve *v = valve_claim(1);
    valve_lock(v);
    sample(v); // expect: resource-state
    valve_release(v);
}

void wrong_left_flowing(void)
{
    valve *v = valve_claim(1);
    valve_open(v);
    valve_release(v); // expect: resource-state
}

void wrong_written_after_close(FILE *log)
{
    fclose(log);
    fputs("closed\n", log); // expect: resource-state
}

void wrong_closed_twice(const char *path)
{
    FILE *log = fopen(path, "a");
    if (!log)
        return;
    fclose(log);
    fclose(log); // expect: resource-state
}

void wrong_never_closed(const char *path)
{
    FILE *log = fopen(path, "a");
    if (log)
        fputs("hello\n", log);
} // expect: resource-leak
