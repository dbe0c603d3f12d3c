// A destroyer that spares the static kinds of object still takes its argument, so its callers are checked.
#include "../support.h"

enum kind { TEXT, LIST, NUMBER, NOTHING };
struct value { enum kind kind; int references; };

static void value_delete(struct value *value)
{
    switch (value->kind) {
    case TEXT: free(value); break;
    case LIST: free(value); break;
    case NUMBER: free(value); break; // expect: leak escape
    default: break;
    }
}

void value_release(struct value *value)
{
    if (--value->references == 0)
        value_delete(value);
}

int consume(struct value *value, int mode)
{
    if (mode < 0) {
        value_release(value);
        return -1;
    }
    if (rand())
        return -1; // expect: leak escape
    value_release(value);
    return 0;
}
