/* Families that a spec declares. */
#include "../support.h"

void *pool_get(size_t size);
void pool_put(void *block);
unsigned texture_load(const char *path);
void texture_draw(unsigned id);
void texture_delete(unsigned id);

struct packet {
    char *payload;
};

void matched(void)
{
    pool_put(pool_get(8));
    unsigned id = texture_load("a");
    texture_draw(id);
    texture_delete(id);
}

void crossed(void)
{
    free(pool_get(8));   // expect: mismatched-free
    pool_put(malloc(8)); // expect: mismatched-free
}

void texture_is_forgotten(void)
{
    unsigned id = texture_load("a");
    texture_draw(id);
} // expect: resource-leak

void texture_is_deleted_twice(void)
{
    unsigned id = texture_load("a");
    texture_delete(id);
    texture_delete(id); // expect: resource-state
}

struct packet *packet_new(void)
{
    struct packet *packet = xmalloc(sizeof *packet);
    packet->payload = pool_get(64);
    return packet;
}

void packet_free(struct packet *packet)
{
    free(packet->payload); // expect: mismatched-free
    free(packet);
}
