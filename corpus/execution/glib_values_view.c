#include <glib.h>

typedef struct { char *name; int age; } Pet;

static void pet_free(gpointer data)
{
    g_free(((Pet *)data)->name);
    g_free(data);
}

static void adopt(GHashTable *pets, const char *name, int age)
{
    Pet *pet = g_new(Pet, 1);
    pet->name = g_strdup(name);
    pet->age = age;
    g_hash_table_replace(pets, pet->name, pet);
}

static GSList *older_than(GHashTable *pets, int age)
{
    GHashTableIter iter;
    gpointer value;
    GSList *found = NULL;
    g_hash_table_iter_init(&iter, pets);
    while (g_hash_table_iter_next(&iter, NULL, &value))
        if (((Pet *)value)->age > age)
            found = g_slist_prepend(found, value);
    return found;
}

int main(void)
{
    GHashTable *pets = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, pet_free);
    adopt(pets, "rex", 9);
    adopt(pets, "tom", 2);
    GSList *old = older_than(pets, 5);
    g_hash_table_remove_all(pets);
    for (GSList *link = old; link; link = link->next)
        g_print("%s\n", ((Pet *)link->data)->name); // expect: use-after-free
    g_slist_free(old);
    g_hash_table_unref(pets);
    return 0;
}
