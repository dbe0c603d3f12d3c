#ifndef NAMES_H
#define NAMES_H

struct name;

struct name *name_new(const char *text);
const char *name_text(const struct name *name);
void name_free(struct name *name);

#endif
