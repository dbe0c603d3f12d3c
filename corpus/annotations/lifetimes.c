// How long a caller may use what it passed: not after `only` or `killref`, but after `keep` and `temp`.
#include "../annotated.h"

struct tray {
    /*@only@*/ /*@null@*/ char *letter;
};

void post(/*@only@*/ char *letter);

static void file(struct tray *tray, /*@only@*/ char *letter)
{
    free(tray->letter);
    tray->letter = letter;
}

static /*@only@*/ char *forward(/*@only@*/ char *letter)
{
    return letter;
}

void right_by_the_new_owner(struct tray *tray)
{
    char *letter = forward(copy("a"));
    show(letter);
    file(tray, letter);
    show(tray->letter);
}

void wrong_after_only(void)
{
    char *letter = copy("a");
    post(letter);
    show(letter); // expect: use-after-free
}

void wrong_though_the_body_keeps_it(struct tray *tray)
{
    char *letter = copy("a");
    file(tray, letter);
    show(letter); // expect: use-after-free
}

void wrong_keep_released(/*@keep@*/ char *letter)
{
    free(letter);
} // expect: annotation

static /*@dependent@*/ /*@null@*/ char *last_seen;

void right_temp_forgotten(/*@temp@*/ char *letter)
{
    last_seen = letter;
    show(last_seen);
    last_seen = NULL;
}

void wrong_temp_remembered(/*@temp@*/ char *letter)
{
    last_seen = letter; // expect: annotation
}

typedef /*@refcounted@*/ struct seal {
    /*@refs@*/ int holders;
    int weight;
} *seal;

seal seal_share(seal shared);
void seal_drop(/*@killref@*/ seal dropped);

void right_by_another_reference(/*@killref@*/ seal one)
{
    seal two = seal_share(one);
    seal_drop(one);
    count(two->weight);
    seal_drop(two);
}

void wrong_after_killref(/*@killref@*/ seal one)
{
    seal_drop(one);
    count(one->weight); // expect: use-after-free
}
