/* GError. */
#include <glib.h>

static gboolean check(int value, GError **error)
{
    if (value >= 0)
        return TRUE;
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%d is negative", value);
    return FALSE;
}

void reports(int value)
{
    GError *error = NULL;
    if (!check(value, &error)) {
        g_printerr("%s\n", error->message);
        g_error_free(error);
    }
}

void ignores(int value)
{
    check(value, NULL);
}

void clears(int value)
{
    GError *error = NULL;
    check(value, &error);
    g_clear_error(&error);
    check(value - 1, &error);
    g_clear_error(&error);
}

gboolean propagates(int value, GError **error)
{
    GError *inner = NULL;
    if (!check(value, &inner)) {
        g_propagate_error(error, inner);
        return FALSE;
    }
    return TRUE;
}

int forgets_the_error(const gchar *path)
{
    GError *error = NULL;
    gchar *contents;
    if (!g_file_get_contents(path, &contents, NULL, &error))
        return -1; // expect: leak
    g_free(contents);
    return 0;
}

void frees_what_it_propagated(int value, GError **error)
{
    GError *inner = NULL;
    if (!check(value, &inner)) {
        g_propagate_error(error, inner);
        g_error_free(inner); // expect: double-free
    }
}

void wrong_deallocator(int value)
{
    GError *error = NULL;
    if (!check(value, &error))
        g_free(error); // expect: mismatched-free
}

void mystery(char *text);

/* With no place for an error, none is made. */
void hands_on_unchecked(void)
{
    char *target = g_file_read_link("a", NULL);
    mystery(target); // expect: leak escape
}
