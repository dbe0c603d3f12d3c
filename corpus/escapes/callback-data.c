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
