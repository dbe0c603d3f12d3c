// packages: gio-unix-2.0
// specs: glib* gobject gio*
// flags: -D_GNU_SOURCE -DG_STDIO_WRAP_ON_UNIX -DG_SETTINGS_ENABLE_BACKEND
// environment: G_SLICE=always-malloc G_DEBUG=fatal-criticals GIO_USE_VFS=local
// headers: glib.h glib-unix.h glib/gprintf.h glib/gstdio.h gmodule.h gio/gio.h gio/gdesktopappinfo.h gio/gunixfdlist.h
// headers: gio/gunixfdmessage.h gio/gunixinputstream.h gio/gunixmounts.h gio/gunixoutputstream.h
// headers: gio/gunixsocketaddress.h
// headers: gio/gfiledescriptorbased.h gio/gnetworking.h gio/gsettingsbackend.h
// absent: g_\w+_inline g_free_sized g_assertion_message_cmpint g_once_init_(enter|leave)_pointer
// absent: g_ptr_array_sort_values g_string_new_take g_string_free_and_steal
#include <fcntl.h>
#include <gio/gio.h>
#include <stdio.h>
#include <unistd.h>

void set_up(void) { g_object_unref(g_task_new(NULL, NULL, NULL, NULL)); }

// Memory and descriptors

void right_block_of_nothing(void) { gpointer nothing = g_malloc(0); }
void right_resize_as_a_release(void) {
    gpointer block = g_malloc(8);
    block = g_realloc(block, 0);
}
static int open_nothing(void) {
    int fd = open("/dev/null", O_RDONLY);
    return g_steal_fd(&fd);
}
void right_stolen_descriptor(void) { close(open_nothing()); }
void right_contents_only_when_normal(void) {
    GIOChannel *channel = g_io_channel_new_file("/dev/null", "r", NULL);
    if (!channel) return;
    char *text;
    if (g_io_channel_read_to_end(channel, &text, NULL, NULL) == G_IO_STATUS_NORMAL) g_free(text);
    g_io_channel_unref(channel);
}
void wrong_option_is_set(void) {
    gboolean quits = FALSE;
    GOptionEntry entries[] = { { "quit", 0, 0, G_OPTION_ARG_NONE, &quits }, { NULL } };
    char **arguments = (char *[]){ "program", "--quit", NULL };
    GOptionContext *context = g_option_context_new("");
    g_option_context_add_main_entries(context, entries, NULL);
    g_option_context_parse(context, &(int){ 2 }, &arguments, NULL);
    if (quits) return; // expect: leak
    g_option_context_free(context);
}

// Containers

void right_array_leaves_its_data(void) {
    GArray *array = g_array_sized_new(FALSE, FALSE, 1, 4);
    char *data = array->data;
    g_array_free(array, FALSE);
    g_free(data);
}
void right_byte_array_leaves_its_data(void) {
    GByteArray *array = g_byte_array_sized_new(4);
    guint8 *data = array->data;
    g_byte_array_free(array, FALSE);
    g_free(data);
}
void right_pointer_array_leaves_its_data(void) {
    GPtrArray *array = g_ptr_array_sized_new(4);
    gpointer *data = array->pdata;
    g_ptr_array_free(array, FALSE);
    g_free(data);
}
void right_pointer_array_becomes_a_vector(void) {
    GPtrArray *array = g_ptr_array_new();
    g_ptr_array_add(array, g_strdup("x"));
    g_ptr_array_add(array, NULL);
    char **vector = (char **)array->pdata;
    g_ptr_array_free(array, FALSE);
    g_strfreev(vector);
}
void wrong_pointer_array_leaves_its_data(void) {
    GPtrArray *array = g_ptr_array_sized_new(4);
    g_ptr_array_free(array, FALSE); // expect: leak
}
void right_removal_hands_back_the_element(void) {
    GPtrArray *array = g_ptr_array_new();
    g_ptr_array_add(array, g_strdup("x"));
    g_free(g_ptr_array_remove_index(array, 0));
    g_ptr_array_unref(array);
}
void right_queue_is_emptied(void) {
    GQueue *queue = g_queue_new();
    g_queue_push_tail(queue, g_strdup("x"));
    g_queue_push_tail(queue, g_strdup("y"));
    g_free(g_queue_pop_head(queue));
    g_free(g_queue_pop_head(queue));
    g_queue_free(queue);
}
void wrong_queue_is_half_emptied(void) {
    GQueue *queue = g_queue_new();
    g_queue_push_tail(queue, g_strdup("x"));
    g_queue_push_tail(queue, g_strdup("y"));
    g_free(g_queue_pop_head(queue));
    g_queue_free(queue); // expect: leak
}
void right_removal_by_value(void) {
    GPtrArray *array = g_ptr_array_new();
    char *text = g_strdup("x");
    g_ptr_array_add(array, text);
    g_ptr_array_remove(array, text);
    g_free(text);
    g_ptr_array_unref(array);
}
void right_stolen_value(void) {
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    char *text = g_strdup("x");
    g_hash_table_insert(table, "key", text);
    g_hash_table_steal(table, "key");
    g_free(text);
    g_hash_table_unref(table);
}
void right_second_reference(void) {
    GPtrArray *array = g_ptr_array_new();
    g_ptr_array_add(array, g_strdup("x"));
    g_ptr_array_unref(g_ptr_array_ref(array));
    g_ptr_array_foreach(array, (GFunc)g_free, NULL);
    g_ptr_array_unref(array);
}
void right_destroyer_is_set_late(void) {
    GPtrArray *array = g_ptr_array_new();
    g_ptr_array_add(array, g_strdup("x"));
    g_ptr_array_set_free_func(array, g_free);
    g_ptr_array_unref(array);
}
void right_destroyer_is_taken_away(void) {
    GPtrArray *array = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(array, g_strdup("x"));
    char *text = g_ptr_array_index(array, 0);
    g_ptr_array_set_free_func(array, NULL);
    g_ptr_array_unref(array);
    g_free(text);
}
static gboolean free_if_short(gpointer key, gpointer value, gpointer unused) {
    if (strlen(value) > 1) return FALSE;
    g_free(value);
    return TRUE;
}
static void free_value(gpointer key, gpointer value, gpointer unused) { g_free(value); }
void right_some_entries_are_chosen(void) {
    GHashTable *table = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(table, "a", g_strdup("x"));
    g_hash_table_insert(table, "b", g_strdup("xx"));
    g_hash_table_foreach_remove(table, free_if_short, NULL);
    g_hash_table_foreach(table, free_value, NULL);
    g_hash_table_unref(table);
}
void right_all_are_stolen(void) {
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    g_hash_table_insert(table, "a", g_strdup("x"));
    g_hash_table_foreach(table, free_value, NULL);
    g_hash_table_steal_all(table);
    g_hash_table_unref(table);
}
void right_set_stores_the_key_as_the_value(void) {
    GHashTable *set = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    g_hash_table_add(set, g_strdup("x"));
    g_hash_table_unref(set);
}
static void add_name(GHashTable *set) { g_hash_table_add(set, g_strdup("x")); }
void right_set_is_filled_by_a_helper(void) {
    GHashTable *set = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    add_name(set);
    g_hash_table_unref(set);
}
void wrong_set_with_two_destroyers(void) {
    GHashTable *set = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free); // also
    g_hash_table_add(set, g_strdup("x")); // expect: double-free
    g_hash_table_unref(set);
}
static GList *collect(void) {
    GQueue queue = G_QUEUE_INIT;
    g_queue_push_tail(&queue, g_strdup("x"));
    return queue.head;
}
void right_head_of_a_queue_is_a_list(void) { g_list_free_full(collect(), g_free); }
void wrong_head_of_a_queue_is_a_list(void) {
    g_list_free(collect()); // expect: leak
}
void right_pointers_among_values(void) {
    GArray *array = g_array_new(FALSE, FALSE, sizeof(char *));
    char *text = g_strdup("x");
    g_array_append_val(array, text);
    g_free(g_array_index(array, char *, 0));
    g_array_unref(array);
}
void wrong_source_of_values(void) {
    GArray *array = g_array_new(FALSE, FALSE, 1);
    char *text = g_strdup("x");
    g_array_append_vals(array, text, 1);
    g_array_unref(array);
} // expect: leak
void right_tree(void) {
    GNode *root = g_node_new("a");
    g_node_append(root, g_node_new("b"));
    g_node_destroy(g_node_append_data(root, "c"));
    g_node_destroy(root);
}
void wrong_tree(void) {
    GNode *node = g_node_new("a");
} // expect: leak

// Pointers into the library's buffers

void wrong_data_of_bytes(void) {
    GBytes *bytes = g_bytes_new("a", 2);
    const char *data = g_bytes_get_data(bytes, NULL);
    g_bytes_unref(bytes);
    puts(data); // expect: use-after-free
}
void right_data_of_shared_bytes(void) {
    GBytes *bytes = g_bytes_new("a", 2), *other = g_bytes_ref(bytes);
    const char *data = g_bytes_get_data(bytes, NULL);
    g_bytes_unref(bytes);
    puts(data);
    g_bytes_unref(other);
}
void wrong_digest(void) {
    GChecksum *sum = g_checksum_new(G_CHECKSUM_MD5);
    const char *digest = g_checksum_get_string(sum);
    g_checksum_free(sum);
    puts(digest); // expect: use-after-free
}
void wrong_text_that_moved(void) {
    GString *text = g_string_new("a");
    char *old = text->str;
    g_string_set_size(text, 4000);
    puts(old); // expect: use-after-free
    g_string_free(text, TRUE);
}
void wrong_text_that_grew(void) {
    GString *text = g_string_new("a");
    char *old = text->str;
    g_string_append_printf(text, "%4000d", 1);
    puts(old); // expect: use-after-free
    g_string_free(text, TRUE);
}
void right_text_with_room(void) {
    GString *text = g_string_sized_new(100);
    char *start = text->str;
    g_string_append(text, "a");
    puts(start);
    g_string_free(text, TRUE);
}
void right_array_with_room(void) {
    GByteArray *bytes = g_byte_array_sized_new(100);
    guint8 *start = bytes->data;
    g_byte_array_append(bytes, (const guint8 *)"a", 2);
    puts((char *)start);
    g_byte_array_unref(bytes);
}

// Values, variants and objects

void right_value(void) {
    GValue value = G_VALUE_INIT;
    g_value_init(&value, G_TYPE_STRING);
    g_value_set_string(&value, "a");
    g_value_take_string(&value, g_strdup("b"));
    g_value_unset(&value);
}
void wrong_value(void) {
    GValue value = G_VALUE_INIT;
    g_value_init(&value, G_TYPE_STRING);
    g_value_set_string(&value, "a");
} // expect: leak
void right_floating_variant(void) { g_variant_unref(g_variant_new_string("a")); }
static GVariant *parsed(const char *text) { return g_variant_parse(NULL, text, NULL, NULL, NULL); }
void right_read_by_a_format(void) {
    GVariant *row = parsed("('a', 'b', 1, ['c'], [2])");
    char *copied, *lent, **texts;
    GVariantIter *numbers;
    g_variant_get(row, "(s&si^asai)", &copied, &lent, NULL, &texts, &numbers);
    g_free(copied);
    g_strfreev(texts);
    g_variant_iter_free(numbers);
    g_variant_get_child(row, 0, "&s", &lent);
    g_variant_get(row, "(s&si^as*)", &copied, &lent, NULL, &texts, NULL);
    g_free(copied);
    g_strfreev(texts);
    g_variant_unref(row);
}
void wrong_copy_by_a_format(void) {
    GVariant *row = parsed("('a', 1)");
    char *text;
    int number;
    g_variant_get(row, "(si)", &text, &number);
    g_variant_unref(row);
} // expect: leak
void right_entries_by_a_format(void) {
    GVariant *entries = parsed("{'a': <'b'>}"), *value;
    GVariantIter each;
    char *key;
    g_variant_iter_init(&each, entries);
    while (g_variant_iter_next(&each, "{sv}", &key, &value)) {
        g_free(key);
        g_variant_unref(value);
    }
    g_variant_unref(entries);
}
void wrong_loan_by_a_format(void) {
    GVariant *entries = parsed("{'a': <'b'>}");
    char *text;
    if (g_variant_lookup(entries, "a", "&s", &text)) g_free(text); // expect: double-free
    g_variant_unref(entries);
}
void right_task(void) {
    GTask *task = g_task_new(NULL, NULL, NULL, NULL);
    g_task_set_priority(task, 1);
    g_object_unref(task);
}
void wrong_task(void) {
    GTask *task = g_task_new(NULL, NULL, NULL, NULL);
} // expect: leak
void right_menu(void) {
    GMenu *menu = g_menu_new();
    GMenuItem *item = g_menu_item_new("a", NULL);
    g_menu_append_item(menu, item);
    g_object_unref(item);
    g_object_unref(menu);
}
void wrong_menu(void) {
    GMenu *menu = g_menu_new();
    GMenuItem *item = g_menu_item_new("a", NULL);
    g_menu_append_item(menu, item);
    g_object_unref(menu);
} // expect: leak
void wrong_text_of_an_address(void) {
    GInetAddress *address = g_inet_address_new_loopback(G_SOCKET_FAMILY_IPV4);
    puts(g_inet_address_to_string(address)); // expect: leak
    g_object_unref(address);
}
void wrong_error(void) {
    GError *error = NULL;
    GDBusNodeInfo *info = g_dbus_node_info_new_for_xml("<", &error);
    if (info) g_dbus_node_info_unref(info);
} // expect: leak
