// A `unique` argument shares no storage with another argument, or with a global that the function uses.
#include "../annotated.h"

void blend(/*@unique@*/ char *into, const char *from);

static char palette[8];

static void blend_palette(/*@unique@*/ char *into)
{
    into[0] = palette[1];
}

struct brush {
    char wet[8];
    char dry[8];
};

void right_arguments(struct brush *brush)
{
    char paint[8] = "a";
    blend(paint, "b");
    blend(brush->wet, brush->dry);
    blend_palette(paint);
}

void wrong_same_argument(char *paint)
{
    blend(paint, paint); // expect: annotation
}

void wrong_same_array(void)
{
    char paint[8] = "ab";
    blend(paint, paint + 1); // expect: annotation
}

void wrong_global(void)
{
    blend_palette(palette); // expect: annotation
}
