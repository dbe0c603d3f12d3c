/* GLib's memory, strings and string vectors. */
#include <glib.h>

void balanced(void)
{
    int *numbers = g_new0(int, 4);
    numbers = g_renew(int, numbers, 8);
    gchar *text = g_strdup_printf("%d", numbers[0]);
    g_clear_pointer(&text, g_free);
    g_free(text);
    g_free(numbers);
}

void nested_call(const gchar *name)
{
    gchar *text = g_strconcat("a", g_ascii_strup(name, -1), NULL); // expect: leak
    g_free(text);
}

gchar *appends_by_overwriting(const gchar *name)
{
    gchar *text = g_strdup(name);
    text = g_strconcat(text, "!", NULL); // expect: leak
    return text;
}

void strips_in_place(const gchar *name)
{
    g_free(g_strstrip(g_strdup(name)));
}

void splits(const gchar *line)
{
    gchar **words = g_strsplit(line, " ", -1);
    for (gchar **word = words; *word; word++)
        g_print("%s\n", *word);
    g_strfreev(words);
}

void frees_only_the_vector(const gchar *line)
{
    gchar **words = g_strsplit(line, " ", -1);
    g_free(words); // expect: leak
}

gchar *builds(void)
{
    GString *text = g_string_new("a");
    g_string_append(text, "b");
    g_string_append_c(text, 'c');
    return g_string_free(text, FALSE);
}

void drops_the_characters(void)
{
    GString *text = g_string_new("a");
    g_string_free(text, FALSE); // expect: leak
    g_print("done\n");
}

void frees_the_characters(void)
{
    GString *text = g_string_new("a");
    g_string_free(text, TRUE);
}

void slices(void)
{
    g_slice_free(int, g_slice_new(int));
    g_free(g_slice_new(int)); // expect: mismatched-free
}
