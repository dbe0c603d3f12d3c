// An `exposed` result is part of something else. It may be changed, but not released.
#include "../annotated.h"

struct canvas {
    /*@only@*/ char *pixels;
};

/*@exposed@*/ char *right_pixels(struct canvas *canvas)
{
    return canvas->pixels;
}

/*@exposed@*/ char *wrong_pixels(struct canvas *canvas)
{
    return copy(canvas->pixels); // expect: leak
}

void right_caller(struct canvas *canvas)
{
    right_pixels(canvas)[0] = 'x';
}

void wrong_caller(struct canvas *canvas)
{
    free(wrong_pixels(canvas)); // expect: annotation
}

void wrong_parameter(/*@exposed@*/ char *pixels)
{
    free(pixels); // expect: annotation
}
