// Complete destruction: what an object's `only` members hold must go before the object does.
#include "../annotated.h"

struct parcel {
    /*@only@*/ char *sender;
    /*@only@*/ char *address;
    /*@dependent@*/ char *depot;
};

void discard(/*@out@*/ /*@only@*/ void *memory);

void right_destroyer(/*@only@*/ struct parcel *parcel)
{
    free(parcel->sender);
    free(parcel->address);
    free(parcel);
}

void wrong_destroyer(/*@only@*/ struct parcel *parcel)
{
    free(parcel->sender);
    free(parcel); // expect: leak
}

// A function that takes an `out only void *` can do nothing but release the block.
void right_own_deallocator(/*@only@*/ struct parcel *parcel)
{
    discard(parcel->sender);
    discard(parcel->address);
    discard(parcel);
}

void wrong_own_deallocator(/*@only@*/ struct parcel *parcel)
{
    discard(parcel->address);
    discard(parcel); // expect: leak
}
