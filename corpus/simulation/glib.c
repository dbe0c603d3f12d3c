// Elements that a container's destroyer frees, and lists that only show them.
#include <glib.h>

void wrong_removed(void)
{
    GHashTable *names = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    g_hash_table_insert(names, "root", g_strdup("Charlie"));
    char *name = g_hash_table_lookup(names, "root");
    g_hash_table_remove(names, "root");
    g_print("%s\n", name); // expect: use-after-free
    g_hash_table_destroy(names);
}

void right_another_is_removed(void)
{
    GHashTable *names = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    g_hash_table_insert(names, "root", g_strdup("Charlie"));
    g_hash_table_insert(names, "guest", g_strdup("Dana"));
    char *name = g_hash_table_lookup(names, "root");
    g_hash_table_remove(names, "guest");
    g_print("%s\n", name);
    g_hash_table_destroy(names);
}

static void evict(GHashTable *cache, const char *key)
{
    char *value = g_hash_table_lookup(cache, key);
    g_hash_table_remove(cache, key);
    g_print("evicted %s\n", value); // expect: use-after-free
}

static void forget(GHashTable *index, const char *key)
{
    char *value = g_hash_table_lookup(index, key);
    g_hash_table_remove(index, key);
    g_print("forgot %s\n", value);
}

// Only the caller knows which of the tables has a destroyer.
void tables(void)
{
    GHashTable *cache = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    GHashTable *index = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(cache, "a", g_strdup("1"));
    g_hash_table_insert(index, "a", "1");
    evict(cache, "a");
    forget(index, "a");
    g_hash_table_destroy(cache);
    g_hash_table_destroy(index);
}

void wrong_after_unref(void)
{
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(lines, g_strdup("first"));
    char *line = g_ptr_array_index(lines, 0);
    g_ptr_array_unref(lines);
    g_print("%s\n", line); // expect: use-after-free
}

void right_second_reference(void)
{
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(lines, g_strdup("first"));
    char *line = g_ptr_array_index(lines, 0);
    g_ptr_array_ref(lines);
    g_ptr_array_unref(lines);
    g_print("%s\n", line);
    g_ptr_array_unref(lines);
}

void wrong_view(void)
{
    char *word = g_strdup("word");
    GList *owner = g_list_append(NULL, word), *view = g_list_prepend(NULL, word);
    g_list_free_full(owner, g_free);
    for (GList *link = view; link; link = link->next)
        g_print("%s\n", (char *)link->data); // expect: use-after-free
    g_list_free(view);
}

void wrong_buffer_of_string(void)
{
    GString *text = g_string_new("a");
    char *inside = text->str;
    g_string_free(text, TRUE);
    g_print("%s\n", inside); // expect: use-after-free
}
