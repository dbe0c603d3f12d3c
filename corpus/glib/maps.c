/* GHashTable and GTree. */
#include <glib.h>

static gint compare(gconstpointer a, gconstpointer b, gpointer data)
{
    return g_strcmp0(a, b);
}

static void free_names(gpointer names)
{
    g_list_free_full(names, g_free);
}

void owns_keys_and_values(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(table, g_strdup("a"), g_strdup("b"));
    g_print("%p\n", g_hash_table_lookup(table, "a"));
    g_list_free(g_hash_table_get_keys(table));
    g_hash_table_remove(table, "a");
    g_hash_table_destroy(table);
}

void owns_only_keys(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_insert(table, g_strdup("a"), GINT_TO_POINTER(1));
    g_hash_table_unref(table);
}

void has_no_function_for_values(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_insert(table, g_strdup("a"), g_strdup("b"));
    g_hash_table_destroy(table); // expect: leak
}

void freed_by_an_iterator(void)
{
    GHashTable *table = g_hash_table_new(g_str_hash, g_str_equal);
    GHashTableIter iterator;
    gpointer value;
    g_hash_table_insert(table, "a", g_strdup("b"));
    g_hash_table_iter_init(&iterator, table);
    while (g_hash_table_iter_next(&iterator, NULL, &value))
        g_free(value);
    g_hash_table_destroy(table);
}

void forgets_the_list_of_keys(GHashTable *table)
{
    GList *keys = g_hash_table_get_keys(table);
    g_print("%u\n", g_list_length(keys));
} // expect: leak

void lists_as_values(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_names);
    g_hash_table_insert(table, "a", g_list_prepend(NULL, g_strdup("b")));
    g_hash_table_destroy(table);
}

void tree_owns(void)
{
    GTree *tree = g_tree_new_full(compare, NULL, g_free, g_free);
    g_tree_insert(tree, g_strdup("a"), g_strdup("b"));
    g_tree_destroy(tree);
}

void tree_has_no_functions(void)
{
    GTree *tree = g_tree_new_with_data(compare, NULL);
    g_tree_insert(tree, "a", g_strdup("b"));
    g_tree_destroy(tree); // expect: leak
}

void key_is_freed_again(void)
{
    GTree *tree = g_tree_new_full(compare, NULL, g_free, NULL); // also
    gchar *key = g_strdup("a");
    g_tree_insert(tree, key, NULL);
    g_tree_destroy(tree);
    g_free(key); // expect: double-free
}

static void collect_key(gpointer key, gpointer value, gpointer keys)
{
    *(GSList **)keys = g_slist_prepend(*(GSList **)keys, key);
}

static GSList *keys_of(GHashTable *table)
{
    GSList *keys = NULL;
    g_hash_table_foreach(table, collect_key, &keys);
    return keys;
}

void collected_by_a_callback(GHashTable *table)
{
    g_slist_free(keys_of(table));
}

guint collected_and_forgotten(GHashTable *table)
{
    return g_slist_length(keys_of(table)); // expect: leak escape
}
