/* The situation of Heine and Lam (2006), Figure 2: an owning pile of piles that only borrow. */
#include "../support.h"

typedef struct pile pile;
pile *pile_alloc(void);
void pile_push(pile *p, void *e);
void *pile_pop(pile *p);
void pile_free(pile *p);
void pile_free_all(pile *p, void (*f)(void *));

typedef void (*release)(void *);

void balanced(void)
{
    double *price = malloc(sizeof *price);
    pile *shelf = pile_alloc(), *shop = pile_alloc();
    release drop_shelf = (release)pile_free;
    pile_push(shelf, price);
    pile_push(shop, shelf);
    pile_free_all(shop, drop_shelf);
    free(price);
}

void forgets_the_price(void)
{
    double *price = malloc(sizeof *price);
    pile *shelf = pile_alloc(), *shop = pile_alloc();
    pile_push(shelf, price);
    pile_push(shop, shelf);
    pile_free_all(shop, (release)pile_free); // expect: leak
}

void forgets_the_shelf(void)
{
    pile *shop = pile_alloc();
    pile_push(shop, pile_alloc());
    pile_free(shop); // expect: leak
}

void frees_the_shelf_again(void)
{
    pile *shelf = pile_alloc(), *shop = pile_alloc();
    pile_push(shop, shelf);
    pile_free_all(shop, (release)pile_free); // also
    pile_free(shelf); // expect: double-free
}
