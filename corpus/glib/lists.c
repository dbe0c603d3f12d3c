/* GList and GSList. */
#include <glib.h>

static GList *names_new(int count)
{
    GList *names = NULL;
    for (int i = 0; i < count; i++)
        names = g_list_prepend(names, g_strdup_printf("%d", i));
    return g_list_reverse(names);
}

void freed_in_one_call(int count)
{
    g_list_free_full(names_new(count), g_free);
}

void freed_by_a_loop(int count)
{
    GList *names = names_new(count);
    for (GList *link = names; link; link = link->next)
        g_free(link->data);
    g_list_free(names);
}

void freed_by_foreach(int count)
{
    GList *names = names_new(count);
    g_list_foreach(names, (GFunc)g_free, NULL);
    g_list_free(names);
}

void freed_link_by_link(int count)
{
    GList *names = names_new(count);
    while (names) {
        g_free(names->data);
        names = g_list_delete_link(names, names);
    }
}

void shallow_copy(int count)
{
    GList *names = names_new(count);
    GList *copy = g_list_copy(names);
    g_list_free(copy);
    g_list_free_full(names, g_free);
}

void frees_only_the_links(int count)
{
    GList *names = names_new(count);
    g_list_free(names); // expect: leak
}

void frees_only_the_names(int count)
{
    GList *names = names_new(count);
    for (GList *link = names; link; link = link->next)
        g_free(link->data); // expect: double-free escape
} // expect: leak

void frees_the_names_twice(int count)
{
    GList *names = names_new(count);
    for (GList *link = names; link; link = link->next)
        g_free(link->data);
    g_list_free_full(names, g_free); // expect: double-free
}

void single_links_borrow(gchar **words)
{
    GSList *list = NULL;
    for (; *words; words++)
        list = g_slist_append(list, *words);
    list = g_slist_prepend(list, GINT_TO_POINTER(1));
    g_slist_free(list);
}

void single_links_own(void)
{
    GSList *list = g_slist_append(NULL, g_strdup("a"));
    list = g_slist_append(list, g_strdup("b"));
    g_slist_free(list); // expect: leak
}
