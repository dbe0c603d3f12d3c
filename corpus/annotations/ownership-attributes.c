// Clang's ownership attributes. Each module is a family.
#include "../support.h"

__attribute__((ownership_returns(arena))) void *arena_get(size_t size);
__attribute__((ownership_takes(arena, 1))) void arena_put(void *block);
__attribute__((ownership_holds(arena, 2))) void arena_park(int slot, void *block);
[[clang::ownership_returns(malloc)]] void *heap_get(size_t size);

void right_taken(void)
{
    arena_put(arena_get(8));
    free(heap_get(8));
}

void wrong_never_taken(void)
{
    use(arena_get(8)); // expect: leak
}

void wrong_taken_twice(void)
{
    void *block = arena_get(8);
    arena_put(block);
    arena_put(block); // expect: double-free
}

void wrong_family(void)
{
    free(arena_get(8)); // expect: mismatched-free
}

void right_held(void)
{
    char *block = arena_get(8);
    arena_park(1, block);
    if (block)
        block[0] = 'x';
}

void wrong_held_and_taken(void)
{
    void *block = arena_get(8);
    arena_park(1, block);
    arena_put(block); // expect: double-free
}

__attribute__((ownership_returns(malloc))) char *right_body(void)
{
    return xstrdup("a");
}

__attribute__((ownership_returns(malloc))) char *wrong_body(void)
{
    static char buffer[8];
    return buffer; // expect: annotation
}

__attribute__((ownership_takes(malloc, 1))) void wrong_taker(char *text)
{
    use(text);
} // expect: leak
