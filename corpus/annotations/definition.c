// `out` need not be defined before a call, and must be after it. `in` must be before. `partial` and `reldef` relax that.
#include "../annotated.h"

struct span {
    int first;
    int last;
    /*@reldef@*/ int cached;
};

void measure(/*@in@*/ struct span *span);
void sketch(/*@partial@*/ struct span *span);

void right_out(/*@out@*/ struct span *span)
{
    span->first = 0;
    span->last = span->first;
}

void wrong_out_read(/*@out@*/ int *total)
{
    *total = *total + 1; // expect: uninitialized
}

void wrong_out_incomplete(/*@out@*/ struct span *span)
{
    span->first = 0;
} // expect: uninitialized

void wrong_out_on_one_path(/*@out@*/ int *total, bool known)
{
    if (!known)
        return; // expect: uninitialized
    *total = 1;
}

void right_out_array(/*@out@*/ int *cells, int length)
{
    int i;
    for (i = 0; i < length; i++)
        cells[i] = 0;
}

// The caller goes by the annotation, and is not blamed for the body.
void right_caller(void)
{
    struct span span;
    wrong_out_incomplete(&span);
    count(span.last);
}

void right_out_result(void)
{
    int *cell = block(sizeof *cell);
    *cell = 1;
    count(*cell);
    free(cell);
}

void wrong_out_result(void)
{
    int *cell = block(sizeof *cell);
    count(*cell); // expect: uninitialized
    free(cell);
}

void right_in(void)
{
    struct span span;
    span.first = 0;
    span.last = 1;
    measure(&span);
}

void wrong_in(void)
{
    struct span span;
    span.first = 0;
    measure(&span); // expect: uninitialized
}

void right_partial(void)
{
    struct span span;
    span.first = 0;
    sketch(&span);
}

/*@only@*/ /*@partial@*/ struct span *right_partial_result(void)
{
    struct span *span = block(sizeof *span);
    span->first = 0;
    return span;
}

/*@only@*/ struct span *wrong_whole_result(void)
{
    struct span *span = block(sizeof *span);
    span->first = 0;
    return span; // expect: uninitialized
}

// Neither word makes it right to read what a path shows to have no value.
void wrong_partial_read(void)
{
    struct span *span = right_partial_result();
    count(span->last); // expect: uninitialized
    free(span);
}

void wrong_reldef_read(void)
{
    struct span span;
    span.first = 0;
    span.last = 1;
    count(span.cached); // expect: uninitialized
}
