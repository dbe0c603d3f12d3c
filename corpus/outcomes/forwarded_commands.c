// One callback serves every command, and frees its state for one of them. A wrapper forwards the command.
#include "../support.h"

enum command { START, STEP, LAST_ERROR, DISPOSE };

struct counter {
    long at;
};

struct device {
    long (*serve)(struct counter *, enum command);
    struct counter *state;
    long error;
};

static long serve_counter(struct counter *counter, enum command command)
{
    switch (command) {
    case START:
        counter->at = 0;
        return 0;
    case STEP:
        return counter->at > 9 ? -1 : counter->at++;
    case LAST_ERROR:
        return 5;
    case DISPOSE:
        free(counter); // also
        return 0;
    }
    return -1;
}

static long order(struct device *device, enum command command)
{
    long result = device->serve(device->state, command);
    if (result < 0 && command != LAST_ERROR)
        device->error = order(device, LAST_ERROR);
    return result;
}

struct device *device_open(void)
{
    struct device *device = xcalloc(1, sizeof *device);
    device->serve = serve_counter;
    device->state = xcalloc(1, sizeof(struct counter));
    return device;
}

long steps_twice(struct device *device)
{
    return order(device, STEP) < 0 ? -1 : order(device, STEP);
}

void device_close(struct device *device)
{
    order(device, DISPOSE);
    free(device);
}

void disposes_twice(void)
{
    struct device *device = device_open();
    order(device, DISPOSE);
    order(device, DISPOSE); // expect: double-free
    free(device);
}
