// An `observer` may be read, but not changed or released.
#include "../annotated.h"

struct plaque {
    /*@only@*/ char *text;
    /*@observer@*/ char *maker;
};

/*@observer@*/ char *right_text(struct plaque *plaque)
{
    return plaque->text;
}

/*@observer@*/ char *wrong_text(struct plaque *plaque)
{
    return copy(plaque->text); // expect: leak
}

static void scratch(char *text)
{
    text[0] = '?';
}

void right_reader(struct plaque *plaque)
{
    char *text = right_text(plaque);
    show(text);
    plaque->text[0] = 'a';
    text = copy(text);
    text[0] = 'b';
    free(text);
}

void wrong_writer(struct plaque *plaque)
{
    char *text = right_text(plaque);
    text[1] = 'a'; // expect: annotation
}

void wrong_writer_by_a_call(struct plaque *plaque)
{
    scratch(right_text(plaque)); // expect: annotation
    strcpy(right_text(plaque), "a"); // expect: annotation
}

void wrong_release(struct plaque *plaque)
{
    free(wrong_text(plaque)); // expect: annotation
}

void wrong_member(struct plaque *plaque)
{
    plaque->maker[0] = 'a'; // expect: annotation
}

void wrong_parameter(/*@observer@*/ char *text)
{
    text[0] = 'a'; // expect: annotation
}
