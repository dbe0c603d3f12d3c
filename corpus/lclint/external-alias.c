// Evans 1996, figure 8: a member of one parameter and another parameter go to a function that needs them apart.
// options: --implicit-annotations
#include "../annotated.h"

struct trophy {
    char inscription[32];
};

void engrave(/*@unique@*/ /*@out@*/ char *plate, const char *words);

void wrong_dedicate(struct trophy *trophy, const char *winner)
{
    engrave(trophy->inscription, winner); // expect: annotation
}

void right_dedicate(struct trophy *trophy, /*@unique@*/ const char *winner)
{
    engrave(trophy->inscription, winner);
}

void wrong_caller(struct trophy *trophy)
{
    right_dedicate(trophy, trophy->inscription); // expect: annotation
}
