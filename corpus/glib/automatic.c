/* g_autofree and its relatives. */
#include <glib.h>

int freed_on_every_path(const gchar *name)
{
    g_autofree gchar *path = g_build_filename("etc", name, NULL);
    g_auto(GStrv) parts = g_strsplit(path, "/", -1);
    g_autoptr(GString) text = g_string_new(NULL);
    if (!parts[0])
        return -1;
    g_string_append(text, parts[0]);
    return 0;
}

gchar *stolen(const gchar *name)
{
    g_autofree gchar *copy = g_strdup(name);
    if (!name)
        return NULL;
    return g_steal_pointer(&copy);
}

void overwritten(void)
{
    g_autofree gchar *text = g_strdup("a");
    text = g_strdup("b"); // expect: leak
    g_print("%s\n", text);
}

void freed_by_hand_too(void)
{
    g_autofree gchar *text = g_strdup("a");
    g_free(text);
} // expect: double-free

void stolen_and_forgotten(void)
{
    g_autofree gchar *text = g_strdup("a");
    gchar *mine = g_steal_pointer(&text);
    g_print("%s\n", mine);
} // expect: leak
