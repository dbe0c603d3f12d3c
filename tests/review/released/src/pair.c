#include "system.h"

struct pair { char *first, *second; };
struct pair *make(void) {
    struct pair *p = malloc(sizeof *p);
    if (p) { p->first = malloc(1); p->second = malloc(1); }
    return p;
}
void clear(struct pair *p) { free(p->first); free(p->second); free(p); }
void drop(struct pair *p) { free(p); }
void use(void) { struct pair *p = make(); if (p) clear(p); p = make(); if (p) drop(p); }
