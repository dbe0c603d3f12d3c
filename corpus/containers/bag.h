/* A container of pointers that is known only by its spec. */
#ifndef BAG_H
#define BAG_H

typedef struct bag bag;

bag *bag_new(void);
void bag_put(bag *bag, void *item);
void *bag_take(bag *bag); /* null if the bag is empty */
void *bag_peek(bag *bag); /* what bag_take would return */
void bag_drop(bag *bag);  /* forgets what bag_peek would return */
void bag_clear(bag *bag);
void bag_each(bag *bag, void (*visit)(void *));
void bag_free(bag *bag);
void bag_free_all(bag *bag, void (*release)(void *));

#endif
