// `notnull`, which the paper calls `nonnull`, forbids null and overrules a typedef. `relnull` asks for no check at all.
#include "../annotated.h"

typedef /*@null@*/ char *label;

void print(/*@notnull@*/ label printed);

void right_parameter(/*@notnull@*/ label changed)
{
    changed[0] = 'a';
}

void wrong_parameter(label changed)
{
    changed[0] = 'a'; // expect: null-dereference
}

void right_argument(label given)
{
    if (given != NULL)
        print(given);
}

void wrong_argument(label given)
{
    print(given); // expect: null-dereference
}

void wrong_null_argument(void)
{
    print(NULL); // expect: null-dereference
}

/*@notnull@*/ /*@dependent@*/ label right_result(/*@dependent@*/ label given)
{
    static char fallback[2];
    if (given == NULL)
        return fallback;
    return given;
}

/*@notnull@*/ /*@dependent@*/ label wrong_result(/*@dependent@*/ label given)
{
    return given; // expect: annotation
}

void right_caller(void)
{
    wrong_result(NULL)[0] = 'a';
}

struct shelf {
    /*@notnull@*/ /*@dependent@*/ char *name;
    /*@relnull@*/ /*@dependent@*/ char *books; // null just if there are none
    int length;
};

void right_member(struct shelf *shelf, /*@dependent@*/ char *name)
{
    shelf->name = NULL;
    shelf->name = name;
}

void wrong_member(struct shelf *shelf)
{
    shelf->name = NULL;
} // expect: annotation

void right_relaxed(struct shelf *shelf)
{
    if (shelf->length > 0)
        shelf->books[0] = 'a';
    shelf->books = NULL;
    shelf->length = 0;
}

void wrong_relaxed(struct shelf *shelf)
{
    shelf->books = NULL;
    shelf->books[0] = 'a'; // expect: null-dereference
}
