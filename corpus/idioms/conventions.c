// Conventions of whole functions and records. Right code draws no default warning.
// escapes: unchecked
#include <stdbool.h>

#include "../support.h"

// A request comes from the caller's stack, and is filled without being read.
struct request { char *host, *service, *reply; int id; };

void request_finish(struct request *request) {
    free(request->host);
    free(request->service);
    free(request->reply);
}

void request_fill(struct request *request) {
    request->host = xstrdup("a");
    request->service = xstrdup("b");
    request->reply = xstrdup("c");
}

// A flag says that the caller sees to the old one.
struct frame { char *header; };

void frame_free(struct frame *frame) {
    free(frame->header);
    free(frame);
}

void frame_set(struct frame *frame, char *header, bool release_old) {
    if (release_old)
        free(frame->header);
    frame->header = header; // known false: leak the caller has kept the old one
}

// A static record is scratch for one call.
struct dialog { char *title; };

static void dialog_name(struct dialog *dialog) {
    free(dialog->title);
    dialog->title = xstrdup("a");
}

void dialog_run(void) {
    static struct dialog dialog;
    dialog.title = NULL;
    dialog_name(&dialog);
    free(dialog.title);
}

// A buffer may be the caller's own, which is then never grown.
struct printer { char *text; int fixed; };

static int printer_grow(struct printer *printer) {
    char *grown = printer->fixed ? NULL : realloc(printer->text, 64);
    if (grown)
        printer->text = grown;
    return grown != NULL;
}

char *print_new(void) {
    struct printer printer = {xmalloc(8), 0};
    printer_grow(&printer);
    return printer.text;
}

int print_into(char *buffer, int size) {
    struct printer printer = {buffer, 1};
    return size < 0 ? 0 : printer_grow(&printer);
}

// A node is linked in by way of its neighbour.
struct node { struct node *next, *previous; };

void list_free(struct node *node) {
    while (node) {
        struct node *next = node->next;
        free(node);
        node = next;
    }
}

int list_append(struct node *head, struct node *node) {
    if (head->previous)
        head->previous->next = node;
    return 1; // known false: leak a head always has a last node
}

void list_grow(struct node *head) { list_append(head, xcalloc(1, sizeof *head)); }

// A descriptor is closed by a raw system call.
long syscall(long number, ...);
int dup(int);

static void close_raw(int descriptor) { syscall(3, descriptor); }
void duplicate_and_close(void) { close_raw(dup(0)); }
