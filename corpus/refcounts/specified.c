/* Each counted reference is an owner. */
#include "../support.h"

struct image;
struct image *image_load(const char *path);
struct image *image_retain(struct image *image);
void image_release(struct image *image);

struct sprite {
    struct image *image;
};

static struct sprite *sprite_new(struct image *image)
{
    struct sprite *sprite = xmalloc(sizeof *sprite);
    sprite->image = image_retain(image);
    return sprite;
}

static void sprite_free(struct sprite *sprite)
{
    image_release(sprite->image);
    free(sprite);
}

void sprite_set_image(struct sprite *sprite, struct image *image)
{
    image_retain(image);
    image_release(sprite->image);
    sprite->image = image;
}

void shared_by_two(void)
{
    struct image *image = image_load("a");
    struct sprite *first = sprite_new(image), *second = sprite_new(image);
    image_release(image);
    sprite_free(first);
    sprite_free(second);
}

void three_references(void)
{
    struct image *image = image_load("a");
    image_retain(image);
    image_retain(image);
    image_release(image);
    image_release(image);
    image_release(image);
}

void keeps_its_own_reference(void)
{
    struct image *image = image_load("a");
    sprite_free(sprite_new(image));
} // expect: leak

void one_release_too_many(void)
{
    struct image *image = image_load("a");
    image_retain(image);
    image_release(image);
    image_release(image);
    image_release(image); // expect: double-free
}

void freed_as_memory(void)
{
    free(image_load("a")); // expect: mismatched-free
}
