// A test for a null that never comes is no reason to believe in one.
#include <stdio.h>

struct device { struct context *context; int port; };
struct context { int level; };

void note(struct context *context, const char *text);
void failed(const char *what);

#define CONTEXT_OF(device) ((device) ? (device)->context : NULL)
#define NOTE(device, text) note(CONTEXT_OF(device), text)
#define CHECK(condition) if (!(condition)) failed(#condition)

int tested_by_a_macro(struct device *device)
{
    NOTE(device, "asked");
    return device->port; // expect: null-dereference likely
}

int asserted_by_a_macro(struct device *device)
{
    CHECK(device);
    return device->port; // expect: null-dereference likely
}

int chosen_by_a_macro(struct device *device)
{
    struct context *context = CONTEXT_OF(device);
    return context->level; // expect: null-dereference likely
}

static int port_of(struct device *device)
{
    if (!device)
        puts("none");
    return device->port; // expect: null-dereference likely
}

int passes_its_own(struct device *device) { return port_of(device); }

static int level_of(struct context *context)
{
    if (!context)
        puts("none");
    return context->level; // expect: null-dereference // also
}

int passes_null(void) { return level_of(NULL); } // expect: null-dereference
