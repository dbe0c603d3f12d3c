// An `owned` reference must release the object. A `dependent` one shares it, and must not.
#include "../annotated.h"

struct tape {
    /*@owned@*/ char *reel;
    /*@dependent@*/ char *head;
};

void right_load(/*@out@*/ struct tape *tape, /*@owned@*/ char *reel)
{
    tape->reel = reel;
    tape->head = reel;
}

void wrong_load(/*@owned@*/ char *reel)
{
    show(reel);
} // expect: leak

void right_destroy(/*@only@*/ struct tape *tape)
{
    free(tape->reel);
    free(tape);
}

void wrong_destroy(/*@only@*/ struct tape *tape)
{
    free(tape); // expect: leak
}

void right_seek(struct tape *tape, /*@dependent@*/ char *place)
{
    tape->head = place;
}

void wrong_seek(struct tape *tape)
{
    tape->head = copy("a"); // expect: leak
}

void wrong_release_of_member(struct tape *tape)
{
    free(tape->head); // expect: annotation
    tape->head = tape->reel;
}

/*@dependent@*/ char *right_position(struct tape *tape)
{
    return tape->head;
}

/*@dependent@*/ char *wrong_position(void)
{
    return copy("a"); // expect: leak
}

void wrong_release_of_result(void)
{
    free(wrong_position()); // expect: annotation
}
