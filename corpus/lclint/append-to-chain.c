// Evans 1996, figures 5 and 6: adding to the end of a chain. One branch does nothing with an `only` parameter, and the
// other leaves the new link undefined.
// options: --implicit-annotations
#include "../annotated.h"

struct wagon {
    /*@only@*/ char *cargo;
    /*@only@*/ /*@null@*/ struct wagon *behind;
};

void wrong_couple(/*@null@*/ struct wagon *train, /*@only@*/ char *cargo)
{
    struct wagon *added;
    if (train == NULL)
        return; // expect: leak
    while (train->behind != NULL)
        train = train->behind;
    added = block(sizeof *added);
    added->cargo = cargo;
    train->behind = added;
} // expect: uninitialized

void right_couple(/*@null@*/ struct wagon *train, /*@only@*/ char *cargo)
{
    struct wagon *added;
    if (train == NULL) {
        free(cargo);
        return;
    }
    while (train->behind != NULL)
        train = train->behind;
    added = block(sizeof *added);
    added->cargo = cargo;
    added->behind = NULL;
    train->behind = added;
}
