// The LCLint guide, figure 7: a local's address leaves by the result, a global or a parameter. This needs no annotation.
#include "../annotated.h"

extern /*@dependent@*/ /*@null@*/ int *gauge;

/*@dependent@*/ int *wrong_result(void)
{
    int pressure = 1;
    return &pressure; // expect: stack-escape
}

void wrong_global(void)
{
    int pressure = 1;
    gauge = &pressure;
} // expect: stack-escape

void wrong_parameter(int **reading)
{
    int pressure = 1;
    *reading = &pressure;
} // expect: stack-escape

void right_withdrawn(void)
{
    int pressure = 1;
    gauge = &pressure;
    count(*gauge);
    gauge = NULL;
}
