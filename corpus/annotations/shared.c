// `shared` storage is never released, as under a garbage collector.
#include "../annotated.h"

struct atom {
    /*@shared@*/ char *name;
};

/*@shared@*/ char *right_intern(const char *name)
{
    return copy(name);
}

void right_name(struct atom *atom, struct atom *twin, /*@shared@*/ char *name)
{
    atom->name = name;
    twin->name = name;
}

void right_caller(struct atom *atom, struct atom *twin)
{
    right_name(atom, twin, right_intern("a"));
}

void wrong_parameter(/*@shared@*/ char *name)
{
    free(name); // expect: annotation
}

void wrong_member(struct atom *atom)
{
    free(atom->name); // expect: annotation
    atom->name = right_intern("a");
}

void wrong_result(void)
{
    free(right_intern("a")); // expect: annotation
}
