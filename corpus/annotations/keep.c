// `keep` takes the duty to release, and lets the caller go on using the object.
#include "../annotated.h"

struct hook {
    /*@only@*/ char *coat;
};

void right_hang(struct hook *hook, /*@keep@*/ char *coat)
{
    free(hook->coat);
    hook->coat = coat;
}

void wrong_hang(/*@keep@*/ char *coat)
{
    show(coat);
} // expect: leak

void right_caller(struct hook *hook)
{
    char *coat = copy("a");
    right_hang(hook, coat);
    show(coat);
}

void wrong_caller(struct hook *hook)
{
    char *coat = copy("a");
    right_hang(hook, coat);
    free(coat); // expect: double-free
}
