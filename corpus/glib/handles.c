// Pointers that GLib hands back, or keeps, without a new allocation.
#include <glib.h>

char *buffer_saved_first(void) {
    GString *text = g_string_new("a");
    char *buffer = text->str;
    g_string_free(text, FALSE);
    return buffer;
}

void buffer_dropped(void) {
    GString *text = g_string_new("a");
    g_string_free(text, FALSE); // expect: leak
}

struct user { char name[16]; };

void keyed_by_its_own_name(void) {
    GHashTable *users = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    struct user *user = g_new0(struct user, 1);
    g_hash_table_insert(users, user->name, user);
    g_hash_table_destroy(users);
}
