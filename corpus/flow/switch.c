/* switch, with and without default and break. */
#include "../support.h"

char *every_case(int kind)
{
    char *p = malloc(8);
    switch (kind) {
    case 0:
        return p;
    case 1:
    case 2:
        use(p);
        /* fall through */
    case 3 ... 9:
        free(p);
        break;
    default:
        free(p);
    }
    return NULL;
}

int one_case_returns(int kind)
{
    char *p = malloc(8);
    switch (kind) {
    case 0:
        use(p);
        break;
    case 1:
        return -1; // expect: leak
    }
    free(p);
    return 0;
}

void missing_break(int kind)
{
    char *p = malloc(8);
    switch (kind) {
    case 0:
        free(p);
    default:
        free(p); // expect: double-free
    }
}

char *missing_break_allocates_again(int kind)
{
    char *name = NULL;
    switch (kind) {
    case 0:
        name = strdup("zero");
    case 1:
        name = strdup("one"); // expect: leak
        break;
    }
    return name;
}

void break_leaves_only_the_switch(int count)
{
    for (int i = 0; i < count; i++) {
        char *p = malloc(8);
        switch (i) {
        case 0:
            break;
        case 1:
            continue; // expect: leak
        }
        free(p);
    }
}
