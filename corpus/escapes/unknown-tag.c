/* A new object is stored in a member whose tag may say that it is only lent. */
#include "../support.h"

struct label {
    int owned;
    char *text;
};

struct label *label_constant(void)
{
    struct label *label = xmalloc(sizeof *label);
    label->owned = 0;
    label->text = "none";
    return label;
}

struct label *label_copy(const char *text)
{
    struct label *label = xmalloc(sizeof *label);
    label->owned = 1;
    label->text = xstrdup(text);
    return label;
}

struct label *label_either(const char *text, int length)
{
    struct label *label = xmalloc(sizeof *label);
    label->owned = length / 8;
    label->text = xstrdup(text); // expect: leak escape
    return label;
}

void label_free(struct label *label)
{
    if (label->owned)
        free(label->text);
    free(label);
}

void label_disown(struct label *label)
{
    label->owned = 0; // expect: leak escape
}

char *label_release(struct label *label)
{
    char *text = label->text;
    label->text = NULL;
    label->owned = 0;
    return text;
}
