/* Each instance of one container type owns its elements, or does not. */
#include "../support.h"
#include "bag.h"

void side_by_side(int count)
{
    bag *all = bag_new(), *odd = bag_new();
    for (int i = 0; i < count; i++) {
        char *word = xstrdup("a");
        bag_put(all, word);
        if (i % 2)
            bag_put(odd, word);
    }
    bag_free(odd);
    bag_free_all(all, free);
}

void holds_literals(void)
{
    bag *words = bag_new();
    bag_put(words, "a");
    use(bag_take(words));
    bag_free(words);
}

void never_filled(void)
{
    bag_free(bag_new());
    bag_free_all(bag_new(), free);
}

void drops_its_elements(int count)
{
    bag *words = bag_new();
    for (int i = 0; i < count; i++)
        bag_put(words, xstrdup("a"));
    bag_free(words); // expect: leak
}

void both_free_the_element(void)
{
    bag *first = bag_new(), *second = bag_new();
    char *word = xstrdup("a");
    bag_put(first, word);
    bag_put(second, word); // expect: double-free
    bag_free_all(first, free); // also
    bag_free_all(second, free); // also
}

void element_is_freed_again(void)
{
    bag *words = bag_new();
    char *word = xstrdup("a");
    bag_put(words, word);
    bag_free_all(words, free); // also
    free(word); // expect: double-free
}

void loses_what_it_takes(void)
{
    bag *words = bag_new();
    bag_put(words, xstrdup("a"));
    bag_put(words, xstrdup("b"));
    use(bag_take(words)); // expect: leak
    bag_free_all(words, free);
}

void forgets_the_container(void)
{
    bag *words = bag_new();
    bag_put(words, "a");
} // expect: leak
