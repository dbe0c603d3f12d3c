// Overwriting a member unread needs it to be empty. Only a caller that has filled it is wrong.
#include "../support.h"

struct status {
    int code;
    char *text;
};

void status_describe(struct status *status)
{
    status->text = xmalloc(32);
}

void status_done(struct status *status)
{
    free(status->text);
    status->text = NULL;
}

void describes_twice(void)
{
    struct status status = {0, NULL};
    status_describe(&status);
    status_describe(&status); // expect: leak
    status_done(&status);
}

struct decoder {
    struct status status;
    int total;
};

struct encoder {
    struct status status;
    int total;
};

void passes_it_on(struct encoder *encoder)
{
    if (encoder->total > 0)
        status_describe(&encoder->status); // expect: leak escape
}

// Nothing gives a decoder's status a text, but an encoder's gets one.
void decoder_free(struct decoder *decoder)
{
    free(decoder); // expect: leak escape
}

void encoder_free(struct encoder *encoder)
{
    free(encoder); // expect: leak
}

struct transfer {
    int step;
    char *buffer;
};

static int advance(struct transfer *transfer, int step)
{
    if (step == 0) {
        transfer->buffer = xmalloc(64);
        return 1;
    }
    free(transfer->buffer);
    transfer->buffer = NULL;
    return 0;
}

// With no caller in sight, it is only a guess that the buffer is ever there.
int resume(struct transfer *transfer, int step)
{
    return advance(transfer, step); // expect: leak escape
}

void frees_on_one_path_only(struct transfer *transfer)
{
    if (rand() == 0)
        free(transfer->buffer);
    transfer->buffer = xmalloc(64); // expect: leak
}
