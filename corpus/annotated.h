/* What the annotated programs need. These have no bodies, so their annotations are all that is known of them. */
#ifndef ANNOTATED_H
#define ANNOTATED_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/*@only@*/ /*@notnull@*/ /*@out@*/ void *block(size_t size);
/*@only@*/ /*@notnull@*/ char *copy(/*@temp@*/ const char *text);
void show(/*@temp@*/ /*@null@*/ const char *text);
void count(int number);

#endif
