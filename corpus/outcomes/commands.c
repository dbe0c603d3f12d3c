/* A command says whether an argument is taken over, read or filled. */
#include "../support.h"

enum { SET_WIDTH = 1, GET_WIDTH, ADOPT_LABEL, RESET, ADOPT_NOTE = 0x1007, SHOW = 0x2001 };

struct device {
    char *label, *note;
    int width;
    int (*control)(struct device *, int, void *);
};

static int printer_control(struct device *device, int command, void *argument)
{
    switch (command) {
    case SET_WIDTH:
        device->width = *(int *)argument;
        return 1;
    case GET_WIDTH:
        *(int *)argument = device->width;
        return 1;
    case ADOPT_LABEL:
        free(device->label);
        device->label = argument;
        return 1;
    case ADOPT_NOTE:
        free(device->note);
        device->note = argument;
        return 1;
    case RESET:
    case SHOW:
        return 1;
    default:
        return -1;
    }
}

static int screen_control(struct device *device, int command, void *argument)
{
    return command == SHOW || command == RESET ? 1 : -1;
}

struct device *device_new(int prints)
{
    struct device *device = calloc(1, sizeof *device);
    if (device)
        device->control = prints ? printer_control : screen_control;
    return device;
}

void device_free(struct device *device)
{
    free(device->label);
    free(device->note);
    free(device);
}

int control(struct device *device, int command, void *argument)
{
    return device->control(device, command, argument);
}

int right_fills_a_local(struct device *device)
{
    int width = 0;
    control(device, GET_WIDTH, &width);
    return width;
}

void right_lends(struct device *device)
{
    char *text = malloc(8);
    control(device, SHOW, text);
    free(text);
}

void right_hands_over(struct device *device)
{
    char *text = malloc(8);
    if (control(device, ADOPT_NOTE, text) < 0)
        free(text);
}

void wrong_lends_and_forgets(struct device *device)
{
    char *text = malloc(8);
    if (control(device, SHOW, text) < 0)
        free(text);
} // expect: leak

void wrong_hands_over_and_frees(struct device *device)
{
    char *text = malloc(8);
    control(device, ADOPT_LABEL, text);
    free(text); // expect: double-free
}

enum keeping { COPIED = 1, ADOPTED, LENT };

static void show(char *text, enum keeping keeping)
{
    use(text);
    if (keeping == ADOPTED)
        free(text);
}

void right_by_mode(void)
{
    char *text = malloc(8);
    show(text, LENT);
    show(text, ADOPTED);
}

void wrong_by_mode(void)
{
    char *text = malloc(8);
    show(text, COPIED);
} // expect: leak

static int checked_control(struct device *device, int command, void *argument)
{
    if (command != ADOPT_LABEL)
        return 0;
    if (device->width == 0)
        return 0; // expect: leak
    free(argument);
    return 0;
}

void right_caller_of_a_forgetful_command(struct device *device)
{
    checked_control(device, ADOPT_LABEL, malloc(8));
}

static void consume_many(int command, void *argument)
{
    if (command >= 100 && command < 200)
        free(argument);
    else
        use(argument);
}

void right_where_too_many_commands_take(void)
{
    int local = 0;
    consume_many(7, &local);
    consume_many(150, malloc(8)); // expect: leak refuted
}
