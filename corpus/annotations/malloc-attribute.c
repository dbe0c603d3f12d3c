// GCC's `malloc(deallocator)` pairs an allocator with what releases its result.
#include "../support.h"

struct lens;
void lens_store(struct lens *lens);
void lens_recycle(int bin, struct lens *lens);

#define RELEASED_BY(...) __attribute__((malloc(__VA_ARGS__)))

RELEASED_BY(lens_store) RELEASED_BY(lens_recycle, 2) struct lens *lens_grind(void);
RELEASED_BY(free) char *lens_name(const struct lens *lens);
RELEASED_BY(fclose) FILE *lens_log(void);

void right_pairs(void)
{
    struct lens *lens = lens_grind();
    free(lens_name(lens));
    lens_store(lens);
    lens_recycle(1, lens_grind());
}

void wrong_never_released(void)
{
    use(lens_grind()); // expect: leak
}

void wrong_deallocator(void)
{
    free(lens_grind()); // expect: mismatched-free
}

void wrong_resource(void)
{
    use(lens_log()); // expect: resource-leak
}
