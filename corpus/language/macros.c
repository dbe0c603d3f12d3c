/* A warning belongs where the macro is used. */
#include "../support.h"

#define NEW(type) ((type *)malloc(sizeof(type)))
#define RELEASE(p) \
    do {           \
        free(p);   \
        (p) = NULL; \
    } while (0)
#define DROP(p) free(p)
#define REQUIRE(test)  \
    do {               \
        if (!(test))   \
            return -1; \
    } while (0)
#define REPEAT(count) for (int turn = 0; turn < (count); turn++)

int balanced(void)
{
    int *p = NEW(int);
    REQUIRE(p);
    RELEASE(p);
    RELEASE(p);
    return 0;
}

int hidden_return(int size)
{
    int *p = NEW(int);
    REQUIRE(size > 0); // expect: leak
    RELEASE(p);
    return 0;
}

void hidden_free(void)
{
    int *p = NEW(int);
    DROP(p);
    DROP(p); // expect: double-free
}

void hidden_loop(int count)
{
    int *p = NULL;
    REPEAT(count)
        p = NEW(int); // expect: leak
    RELEASE(p);
}
