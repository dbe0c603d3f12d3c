// The exact result says whether there is an output: one error code among many, an index, or a length.
#include "../support.h"

enum { AGAIN = -11, TRUNCATED = -20, BROKEN = -30 };

static int pump(const char *wire)
{
    return atoi(wire);
}

static int receive(const char *wire, size_t least, char **frame)
{
    int status = pump(wire);
    if (status < 0)
        return status;
    if (*wire == '?')
        return AGAIN;
    if (*wire == '!')
        return BROKEN;
    *frame = xmalloc(8);
    return strlen(wire) < least ? TRUNCATED : 0;
}

int handles_each_code(const char *wire)
{
    char *frame = NULL;
    int status = receive(wire, 4, &frame);
    if (status == TRUNCATED) {
        free(frame);
        return BROKEN;
    }
    if (status)
        return status;
    free(frame);
    return 0;
}

int forgets_the_truncated_frame(const char *wire)
{
    char *frame = NULL;
    int status = receive(wire, 4, &frame);
    if (status == AGAIN)
        return status;
    if (status == TRUNCATED)
        return BROKEN; // expect: leak
    if (status)
        return status;
    free(frame);
    return 0;
}

struct slot {
    bool locked;
    char *text;
};

void slot_clear(struct slot *slot)
{
    free(slot->text);
    slot->text = NULL;
}

static long put(struct slot *slot, unsigned long index, char *text)
{
    if (slot->locked)
        return -1;
    slot_clear(slot);
    slot->text = text;
    return (long)index;
}

void frees_what_is_refused(struct slot *slot, unsigned long index)
{
    char *text = xmalloc(8);
    if (put(slot, index, text) < 0)
        free(text);
}

void forgets_what_is_refused(struct slot *slot, unsigned long index)
{
    char *text = xmalloc(8);
    if (put(slot, index, text) < 0)
        return; // expect: leak
    use(slot);
}

static int parse_marker(const char *line, int start, char **marker)
{
    int end = start;
    if (line[end] != '*')
        return 0;
    while (line[end] == '*')
        end++;
    *marker = xmalloc(8);
    return end - start;
}

void frees_a_match(const char *line, int start)
{
    char *marker;
    if (parse_marker(line, start, &marker))
        free(marker);
}

void forgets_a_match(const char *line, int start)
{
    char *marker;
    if (parse_marker(line, start, &marker))
        use(marker);
} // expect: leak
