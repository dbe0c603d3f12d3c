// A typedef hands its annotations down, unless a declaration overrules them. That is how inner pointers get theirs.
#include "../annotated.h"

typedef /*@only@*/ char *ticket;
typedef ticket stub;

void right_inherited(stub used)
{
    free(used);
}

void wrong_inherited(stub used)
{
    show(used);
} // expect: leak

void right_overruled(/*@temp@*/ ticket shown)
{
    show(shown);
}

void wrong_overruled(/*@temp@*/ ticket shown)
{
    free(shown); // expect: annotation
}

void issue(/*@out@*/ ticket *issued);

void right_output(/*@out@*/ ticket *issued)
{
    *issued = copy("a");
}

void wrong_output(/*@out@*/ ticket *issued)
{
    *issued = "a";
} // expect: annotation

void right_caller(void)
{
    ticket issued;
    issue(&issued);
    free(issued);
}

void wrong_caller(void)
{
    ticket issued;
    issue(&issued);
    show(issued);
} // expect: leak

struct roll {
    /*@only@*/ ticket *tickets;
    int length;
};

void right_elements(/*@only@*/ struct roll *roll)
{
    int i;
    for (i = 0; i < roll->length; i++)
        free(roll->tickets[i]);
    free(roll->tickets);
    free(roll);
}

void wrong_elements(/*@only@*/ struct roll *roll)
{
    free(roll->tickets); // expect: leak
    free(roll);
}
