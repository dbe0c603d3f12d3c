#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct handler { void (*run)(void *data, int event); void *data; };
struct bus { struct handler handlers[8]; int count; };
struct counter { int seen; };

static void bus_on(struct bus *bus, void (*run)(void *, int), void *data)
{
    bus->handlers[bus->count].run = run;
    bus->handlers[bus->count++].data = data;
}

static void bus_off(struct bus *bus, void *data)
{
    for (int i = 0; i < bus->count; i++)
        if (bus->handlers[i].data == data) {
            memmove(&bus->handlers[i], &bus->handlers[i + 1], (bus->count - i - 1) * sizeof bus->handlers[0]);
            bus->count--;
            return;
        }
}

static void bus_emit(struct bus *bus, int event)
{
    for (int i = 0; i < bus->count; i++)
        bus->handlers[i].run(bus->handlers[i].data, event);
}

static void count(void *data, int event)
{
    struct counter *counter = data;
    counter->seen += event;
}

int main(void)
{
    struct bus bus = {0};
    struct counter *a = calloc(1, sizeof *a), *b = calloc(1, sizeof *b);
    if (!a || !b)
        abort();
    bus_on(&bus, count, a);
    bus_on(&bus, count, b);
    bus_emit(&bus, 1);
    bus_off(&bus, b);
    free(b);
    bus_emit(&bus, 2);
    free(a);
    return 0;
}
