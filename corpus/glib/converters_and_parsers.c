// Converters, URIs, option groups, markup, pools and aligned blocks.
#include <glib.h>

void converted(char *in, gsize left, char *out, gsize room) {
    GIConv converter = g_iconv_open("UTF-8", "LATIN1");
    if (converter == (GIConv)-1)
        return;
    g_iconv(converter, &in, &left, &out, &room);
    g_iconv_close(converter);
}

char *converter_left_open(const char *text) {
    GIConv converter = g_iconv_open("UTF-8", "LATIN1");
    if (converter == (GIConv)-1)
        return NULL;
    return g_convert_with_iconv(text, -1, converter, NULL, NULL, NULL); // expect: resource-leak
}

char *host(const char *text, GError **error) {
    g_autoptr(GUri) uri = g_uri_parse(text, G_URI_FLAGS_NONE, error);
    return uri ? g_strdup(g_uri_get_host(uri)) : NULL;
}

int port(const char *text) {
    GUri *uri = g_uri_parse(text, G_URI_FLAGS_NONE, NULL);
    if (!uri)
        return -1;
    return g_uri_get_port(uri); // expect: leak
}

void group_added(GOptionContext *context) {
    g_option_context_add_group(context, g_option_group_new("a", "", "", NULL, NULL));
}

void group_added_and_released(GOptionContext *context) {
    GOptionGroup *group = g_option_group_new("a", "", "", NULL, NULL);
    g_option_context_add_group(context, group);
    g_option_group_unref(group); // expect: double-free
}

gboolean parsed(const GMarkupParser *parser, const char *text) {
    GMarkupParseContext *context = g_markup_parse_context_new(parser, 0, NULL, NULL);
    if (!g_markup_parse_context_parse(context, text, -1, NULL))
        return FALSE; // expect: leak
    g_markup_parse_context_free(context);
    return TRUE;
}

void pooled(GFunc work) {
    GThreadPool *pool = g_thread_pool_new(work, NULL, 2, FALSE, NULL);
    g_thread_pool_push(pool, GINT_TO_POINTER(1), NULL);
    g_thread_pool_free(pool, FALSE, TRUE);
}

void aligned(void) {
    g_aligned_free(g_aligned_alloc(1, 64, 64));
}

void aligned_freed_as_any_block(void) {
    g_free(g_aligned_alloc(1, 64, 64)); // expect: mismatched-free
}
