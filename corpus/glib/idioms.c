/* Taking lists apart, and tables that their users clean up themselves. */
#include <glib.h>

GList *without_first_match(GList *names, const char *name)
{
    GList *link = g_list_find_custom(names, name, (GCompareFunc)g_strcmp0);
    if (link) {
        names = g_list_remove_link(names, link);
        g_free(link->data);
        g_list_free(link);
    }
    return names;
}

void freed_from_its_end(void)
{
    GList *names = g_list_append(NULL, "a");
    for (; names; names = names->next)
        g_print("%s", (char *)names->data);
    g_list_free(names);
} // expect: leak

void wrong_destroyer(void)
{
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free); // expect: mismatched-free
    g_ptr_array_add(lines, g_string_new("a"));
    g_ptr_array_unref(lines);
}

static gboolean drop_value(gpointer key, gpointer value, gpointer data)
{
    g_free(value);
    return TRUE;
}

void cleaned_by_hand(const char *first, const char *second)
{
    GHashTable *table = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(table, (char *)first, g_strdup("a"));
    g_hash_table_insert(table, (char *)second, g_strdup("b")); // expect: leak escape
    g_hash_table_foreach_remove(table, drop_value, NULL);
    g_hash_table_destroy(table);
}

void emptied_by_popping(void)
{
    GQueue *queue = g_queue_new();
    g_queue_push_tail(queue, g_strdup("a"));
    for (char *word; (word = g_queue_pop_head(queue));)
        if (g_random_boolean())
            g_queue_push_tail(queue, word);
        else
            g_free(word);
    g_queue_free(queue);
}

void error_set_twice(void)
{
    GError *error = NULL;
    g_set_error_literal(&error, 1, 1, "first");
    g_set_error_literal(&error, 1, 2, "second");
    g_clear_error(&error);
}

void destroyer_chosen_late(void)
{
    GPtrArray *words = g_ptr_array_new();
    g_ptr_array_add(words, g_strdup("a"));
    g_ptr_array_set_free_func(words, g_free);
    g_ptr_array_unref(words);
}

static void prune(GHashTable *table)
{
    GHashTableIter iterator;
    gpointer value;
    g_hash_table_iter_init(&iterator, table);
    while (g_hash_table_iter_next(&iterator, NULL, &value))
        if (*(char *)value == '#')
            g_hash_table_iter_remove(&iterator);
}

void pruned_by_a_helper(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(table, g_strdup("a"), g_strdup("#"));
    prune(table);
    g_hash_table_unref(table);
}

void all_but_the_first(void)
{
    char **words = g_strsplit("a b", " ", 0);
    for (int i = 1; words[i]; i++)
        g_free(words[i]);
    g_free(words); // expect: leak
}

void all_but_the_last(int count)
{
    char **words = g_strsplit("a b", " ", count);
    for (int i = 0; i < count - 1; i++)
        g_free(words[i]);
    g_free(words); // expect: leak
}

void freed_after_it_was_handed_on(GSourceFunc run)
{
    char *data = g_strdup("a");
    g_idle_add(run, data);
    g_free(data); // expect: double-free escape
}

static void forget(GHashTable *table, const char *key)
{
    char *value = g_hash_table_lookup(table, key);
    g_hash_table_remove(table, key);
    g_free(value);
}

void forgotten_by_hand(void)
{
    GHashTable *table = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(table, "a", g_strdup("b"));
    forget(table, "a");
    g_hash_table_foreach_remove(table, drop_value, NULL);
    g_hash_table_destroy(table);
}

static gboolean is_comment(gpointer key, gpointer value, gpointer data)
{
    return *(char *)value == '#';
}

static gboolean release_entry(gpointer key, gpointer value, gpointer data)
{
    g_free(key);
    g_free(value);
    return TRUE;
}

void stolen_and_dropped(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(table, g_strdup("a"), g_strdup("#"));
    g_hash_table_foreach_steal(table, is_comment, NULL); // expect: leak
    g_hash_table_unref(table);
}

void stolen_and_released(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(table, g_strdup("a"), g_strdup("#"));
    g_hash_table_foreach_steal(table, release_entry, NULL);
    g_hash_table_unref(table);
}

void segment_stolen(void)
{
    GPtrArray *words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, g_strdup("a"));
    g_ptr_array_add(words, NULL);
    g_strfreev((char **)g_ptr_array_steal(words, NULL));
    g_ptr_array_unref(words);
}

void sequence_with_a_destroyer(void)
{
    GSequence *words = g_sequence_new(g_free);
    g_sequence_append(words, g_strdup("a"));
    g_sequence_prepend(words, g_strdup("b"));
    g_sequence_remove(g_sequence_get_begin_iter(words));
    g_sequence_free(words);
}

void sequence_without_one(void)
{
    GSequence *words = g_sequence_new(NULL);
    g_sequence_append(words, g_strdup("a"));
    g_sequence_free(words); // expect: leak
}

void sequence_element_released_too(void)
{
    GSequence *words = g_sequence_new(g_free);
    GSequenceIter *first = g_sequence_append(words, g_strdup("a"));
    g_free(g_sequence_get(first)); // expect: double-free escape
    g_sequence_free(words);
}

static GList *without(GList *names, const char *unwanted)
{
    for (GList *link = names; link; link = link->next) {
        char *name = link->data;
        if (g_str_equal(name, unwanted)) {
            names = g_list_remove(names, name);
            g_free(name);
            break;
        }
    }
    return names;
}

void removed_by_value(const char *unwanted)
{
    GList *names = g_list_append(NULL, g_strdup("a"));
    g_list_free_full(without(names, unwanted), g_free);
}

void removed_by_value_and_dropped(void)
{
    GList *names = g_list_append(g_list_append(NULL, g_strdup("a")), g_strdup("b"));
    names = g_list_remove(names, names->data); // expect: leak
    g_list_free_full(names, g_free);
}

static GList *without_the_first(GList *names)
{
    return g_list_delete_link(names, names);
}

void dropped_by_a_helper(void)
{
    GList *names = g_list_append(g_list_append(NULL, g_strdup("a")), g_strdup("b"));
    names = without_the_first(names); // expect: leak
    g_list_free_full(names, g_free);
}
