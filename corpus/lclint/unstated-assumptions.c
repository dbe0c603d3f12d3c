// Evans 1996, figure 1: a function stores its parameter in a global, and nothing says who owns either.
// Inference reads that off the rest of the program, and finds the caller that assumes otherwise.
#include "../annotated.h"

static char *motto;

void adopt_motto(char *words)
{
    free(motto);
    motto = words;
}

void right_hands_it_over(void)
{
    adopt_motto(copy("onward"));
}

void wrong_releases_it_too(void)
{
    char *words = copy("onward");
    adopt_motto(words);
    free(words); // expect: double-free
}
