// A `temp` parameter is only borrowed.
#include "../annotated.h"

struct sign {
    /*@only@*/ char *text;
};

void right_copied(struct sign *sign, /*@temp@*/ char *text)
{
    free(sign->text);
    sign->text = copy(text);
}

void wrong_released(/*@temp@*/ char *text)
{
    free(text); // expect: annotation
}

void wrong_stored(struct sign *sign, /*@temp@*/ char *text)
{
    free(sign->text);
    sign->text = text; // expect: annotation
}

/*@only@*/ char *wrong_returned(/*@temp@*/ char *text)
{
    return text; // expect: annotation
}

void right_caller(void)
{
    char *text = copy("a");
    show(text);
    free(text);
}

void wrong_caller(void)
{
    char *text = copy("a");
    show(text);
} // expect: leak
