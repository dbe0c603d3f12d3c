// A `refcounted` type counts its references in its `refs` member. `killref` gives one up.
#include "../annotated.h"

typedef /*@refcounted@*/ struct font {
    /*@refs@*/ int users;
    /*@only@*/ char *family;
} *font;

font font_open(const char *family)
{
    font made = block(sizeof *made);
    made->users = 1;
    made->family = copy(family);
    return made;
}

/*@newref@*/ font font_share(font shared)
{
    shared->users++;
    return shared;
}

void font_close(/*@killref@*/ font closed)
{
    if (--closed->users == 0) {
        free(closed->family);
        free(closed);
    }
}

/*@tempref@*/ font right_glance(font seen)
{
    return seen;
}

font wrong_share(font shared)
{
    return shared; // expect: annotation
}

void wrong_close(/*@killref@*/ font closed)
{
    show(closed->family);
} // expect: leak

void wrong_close_of_borrowed(/*@tempref@*/ font borrowed)
{
    font_close(borrowed); // expect: annotation
}

void right_caller(void)
{
    font one = font_open("a");
    font two = font_share(one);
    show(right_glance(two)->family);
    font_close(one);
    font_close(two);
}

void wrong_caller(void)
{
    font one = font_open("a");
    font two = font_share(one);
    show(two->family);
    font_close(one);
} // expect: leak

// The same holds of a type whose functions are out of sight.
typedef /*@refcounted@*/ struct icon *icon;

icon icon_load(const char *name);
int icon_width(icon measured);
void icon_drop(/*@killref@*/ icon dropped);

void right_opaque(void)
{
    icon loaded = icon_load("a");
    count(icon_width(loaded));
    icon_drop(loaded);
}

void wrong_opaque(void)
{
    icon loaded = icon_load("a");
    count(icon_width(loaded));
} // expect: leak
