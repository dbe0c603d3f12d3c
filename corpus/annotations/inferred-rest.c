// One annotation leaves the rest of a signature to inference, or unknown if there is no body.
#include "../annotated.h"

static char *joined(/*@temp@*/ char *head, char *tail)
{
    show(head);
    free(tail);
    return copy("a");
}

void right_caller(void)
{
    free(joined("a", copy("b")));
}

void wrong_result_is_inferred(void)
{
    show(joined("a", copy("b"))); // expect: leak
}

static char *unchanged(/*@only@*/ char *text)
{
    return text;
}

void right_handed_back(void)
{
    free(unchanged(copy("a")));
}

void file_under(/*@temp@*/ char *heading, char *entry);

void unsure_of_the_other_parameter(void)
{
    file_under("a", copy("b")); // expect: leak escape
}

void wrong_for_the_annotated_one(void)
{
    file_under(copy("a"), "b"); // expect: leak
}

// Other paths show that the parameter is only borrowed, so it is the result that is wrong.
static /*@only@*/ char *wrong_sometimes_a_copy(char *text)
{
    if (text[0] == '\0')
        return text; // expect: annotation
    return copy(text);
}

void right_caller_lends(void)
{
    free(wrong_sometimes_a_copy("a"));
}
