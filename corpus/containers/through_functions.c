/* Containers that pass through functions and sit in fields. */
#include "../support.h"
#include "bag.h"

struct library {
    bag *books;
    bag *on_loan;
};

static void put_through(bag *into, void *item)
{
    bag_put(into, item);
}

static void add_copy(bag *into, const char *word)
{
    bag_put(into, xstrdup(word));
}

void one_wrapper_serves_both(void)
{
    bag *owning = bag_new(), *borrowing = bag_new();
    put_through(owning, xstrdup("a"));
    put_through(borrowing, "b");
    bag_free_all(owning, free);
    bag_free(borrowing);
}

void callee_fills_it(void)
{
    bag *words = bag_new();
    add_copy(words, "a");
    bag_free(words); // expect: leak
}

struct library *library_new(void)
{
    struct library *library = xmalloc(sizeof *library);
    library->books = bag_new();
    library->on_loan = bag_new();
    return library;
}

void library_buy_and_lend(struct library *library, const char *title)
{
    char *book = xstrdup(title);
    bag_put(library->books, book);
    bag_put(library->on_loan, book);
}

void library_free(struct library *library)
{
    bag_free(library->on_loan);
    bag_free_all(library->books, free);
    free(library);
}

void library_start_again(struct library *library)
{
    bag_free(library->books); // expect: leak
    library->books = bag_new();
}
