// `truenull` is true just if its argument is null. `falsenull` is true only if it is not.
#include "../annotated.h"

/*@truenull@*/ bool is_missing(/*@null@*/ const char *name);
/*@falsenull@*/ bool is_valid(/*@null@*/ const char *name);

void right_truenull(/*@null@*/ char *name)
{
    if (!is_missing(name))
        name[0] = 'a';
}

void wrong_truenull(/*@null@*/ char *name)
{
    if (is_missing(name))
        name[0] = 'a'; // expect: null-dereference
}

void right_falsenull(/*@null@*/ char *name)
{
    if (is_valid(name))
        name[0] = 'a';
}

void wrong_falsenull(/*@null@*/ char *name)
{
    if (!is_valid(name))
        name[0] = 'a'; // expect: null-dereference
}

/*@nullwhentrue@*/ bool right_truenull_body(/*@null@*/ const char *name)
{
    return name == NULL;
}

/*@nullwhentrue@*/ bool wrong_truenull_body(/*@null@*/ const char *name)
{
    return name == NULL || name[0] == '\0'; // expect: annotation
}

/*@falsewhennull@*/ bool right_falsenull_body(/*@null@*/ const char *name)
{
    return name != NULL && name[0] != '\0';
}

/*@falsewhennull@*/ bool wrong_falsenull_body(/*@null@*/ const char *name)
{
    return name == NULL || name[0] != '\0'; // expect: annotation
}

// Inference knows of them too: null needs no release.
void right_release(/*@only@*/ /*@null@*/ char *name)
{
    if (!right_truenull_body(name))
        free(name);
}

bool is_listed(/*@null@*/ /*@temp@*/ const char *name);

/*@falsewhennull@*/ bool right_by_another_function(/*@null@*/ const char *name)
{
    if (is_listed(name))
        return true;
    return false;
}
