/* Two type parameters, and a callback that is given at creation and run later. */
#include "../support.h"

typedef struct cache cache;
cache *cache_new(void (*evict)(void *));
void cache_put(cache *cache, const char *key, void *value);
void *cache_get(cache *cache, const char *key);
void cache_forget(cache *cache, const char *key);
void cache_free(cache *cache);

void owns_its_values(void)
{
    cache *pages = cache_new(free);
    cache_put(pages, "a", xstrdup("page"));
    cache_put(pages, "b", xstrdup("page"));
    use(cache_get(pages, "a"));
    cache_forget(pages, "a");
    cache_free(pages);
}

void borrows_its_values(void)
{
    cache *pages = cache_new(NULL);
    char *page = xstrdup("page");
    cache_put(pages, "a", page);
    cache_free(pages);
    free(page);
}

void has_no_callback(void)
{
    cache *pages = cache_new(NULL);
    cache_put(pages, "a", xstrdup("page"));
    cache_free(pages); // expect: leak
}

void keys_are_not_released(void)
{
    cache *pages = cache_new(free);
    cache_put(pages, xstrdup("a"), xstrdup("page"));
    cache_free(pages); // expect: leak
}

void value_is_freed_again(void)
{
    cache *pages = cache_new(free); // also
    char *page = xstrdup("page");
    cache_put(pages, "a", page);
    cache_free(pages);
    free(page); // expect: double-free
}
