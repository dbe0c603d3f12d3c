/* A library calls a callback any number of times, each with the same data. */
#include <glib.h>

static void print_and_free(gpointer element, gpointer prefix)
{
    g_print("%s%p\n", (char *)prefix, element);
    g_free(prefix);
}

static void print(gpointer element, gpointer prefix)
{
    g_print("%s%p\n", (char *)prefix, element);
}

void frees_in_each_call(GList *list)
{
    char *prefix = g_strdup("- ");
    g_list_foreach(list, print_and_free, prefix); // expect: double-free escape
    g_free(prefix);
}

void frees_afterwards(GList *list)
{
    char *prefix = g_strdup("- ");
    g_list_foreach(list, print, prefix);
    g_free(prefix);
}

struct search {
    char *found;
};

static void remember(gpointer element, gpointer search)
{
    ((struct search *)search)->found = g_strdup(element);
}

static void copy_out(gpointer element, gpointer found)
{
    *(char **)found = g_strdup(element);
}

void overwrites_a_member(GList *list, struct search *search)
{
    g_list_foreach(list, remember, search); // expect: leak escape
}

void overwrites_a_variable(GList *list)
{
    char *found = NULL;
    g_list_foreach(list, copy_out, &found); // expect: leak escape
    g_free(found);
}

void search_free(struct search *search)
{
    g_free(search->found);
    g_free(search);
}
