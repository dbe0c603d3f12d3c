// `only` moves the duty to release: into a parameter, out with a result, into a member or a global.
#include "../annotated.h"

void shred(/*@only@*/ char *page);

void right_parameter(/*@only@*/ char *page)
{
    show(page);
    free(page);
}

void right_passed_on(/*@only@*/ char *page)
{
    shred(page);
}

void wrong_parameter(/*@only@*/ char *page)
{
    show(page);
} // expect: leak

void wrong_on_one_path(/*@only@*/ char *page, int blank)
{
    if (blank != 0)
        return; // expect: leak
    free(page);
}

// The caller goes by the annotation, and is not blamed for the body.
void right_caller(void)
{
    wrong_parameter(copy("a"));
}

void wrong_caller_releases_too(void)
{
    char *page = copy("a");
    wrong_parameter(page);
    free(page); // expect: double-free
}

void wrong_caller_passes_a_literal(void)
{
    shred("a"); // expect: invalid-free
}

/*@only@*/ char *right_result(void)
{
    return copy("a");
}

/*@only@*/ char *right_round_trip(/*@only@*/ char *page)
{
    return page;
}

/*@only@*/ char *wrong_result(void)
{
    return "a"; // expect: annotation
}

void wrong_result_ignored(void)
{
    show(wrong_result()); // expect: leak
}

struct folder {
    /*@only@*/ char *label;
};

void right_member(struct folder *folder, /*@only@*/ char *label)
{
    free(folder->label);
    folder->label = label;
}

void wrong_member_overwritten(/*@temp@*/ struct folder *folder, /*@only@*/ char *label)
{
    folder->label = label; // expect: leak
}

void wrong_member_borrows(struct folder *folder)
{
    free(folder->label);
    folder->label = "none"; // expect: annotation
}

/*@only@*/ char *wrong_member_handed_out(struct folder *folder)
{
    return folder->label; // expect: annotation
}

static /*@only@*/ /*@null@*/ char *title;

void right_global(void)
{
    free(title);
    title = copy("a");
}

void wrong_global(void)
{
    title = copy("a"); // expect: leak
}
