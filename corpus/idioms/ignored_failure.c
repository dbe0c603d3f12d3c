// Calls that all ignore the same failure draw one warning.
#include "../support.h"

struct box { char *item; };

static int box_put(struct box *box, char *item) {
    if (rand() == 0)
        return 0;
    free(box->item);
    box->item = item;
    return 1;
}

void first(struct box *box) { box_put(box, malloc(1)); } // expect: leak
void second(struct box *box) { box_put(box, malloc(1)); } // also
void third(struct box *box) { box_put(box, malloc(1)); } // also

void asks_and_forgets(struct box *box) {
    char *item = malloc(1);
    if (!box_put(box, item))
        return; // expect: leak
}

// A function that releases its argument on other failures should do so on this one.
int box_adopt(struct box *box, char *item) {
    if (!box)
        return -1; // expect: leak
    if (!box_put(box, item)) {
        free(item);
        return -1;
    }
    return 0;
}
