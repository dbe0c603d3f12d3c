// The LCLint guide, figure 8: a parameter is `temp` unless it says otherwise, and a result, a member or a global `only`.
// options: --implicit-annotations
#include "../annotated.h"

struct recipe {
    char *title;
};

extern char *special;

void wrong_parameter(char *title)
{
    free(title); // expect: annotation
}

char *wrong_result(struct recipe *recipe)
{
    return recipe->title; // expect: annotation
}

void wrong_member(/*@only@*/ struct recipe *recipe)
{
    free(recipe); // expect: leak
}

void wrong_global(char *title)
{
    free(special);
    special = title; // expect: annotation
}

char *right_all(struct recipe *recipe, char *title)
{
    free(recipe->title);
    recipe->title = copy(title);
    free(special);
    special = copy(title);
    return copy(title);
}

/*@observer@*/ char *right_overruled(struct recipe *recipe)
{
    return recipe->title;
}
