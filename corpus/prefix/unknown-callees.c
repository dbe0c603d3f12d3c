// A callee with no model gives a value to all that it can reach, may return anything, and frees nothing.
#include <stddef.h>

struct query { int *count; };
void fill(int *count);
void answer(const struct query *query);
void look(const int *count);
const int *find(void);
void start(void);

int *table;

int right_filled(void)
{
    int count;
    fill(&count);
    return count;
}

int right_filled_from_afar(void)
{
    int count;
    struct query query = { &count };
    answer(&query);
    return count;
}

int right_any_result(void)
{
    return *find();
}

int right_global(void)
{
    table = NULL;
    start();
    return *table;
}

int wrong_only_looked_at(void)
{
    int count;
    look(&count);
    return count; // expect: uninitialized
}
