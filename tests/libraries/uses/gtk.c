// packages: gtk+-3.0
// environment: G_SLICE=always-malloc G_DEBUG=fatal-criticals NO_AT_BRIDGE=1
// headers: gtk/gtk.h cairo-pdf.h cairo-ps.h cairo-svg.h
//
// Widgets need a display, so the floating objects here are cells and filters. corpus/glib/widgets.c has widgets.
#include <gtk/gtk.h>

// Floating references

void right_cell_is_sunk_by_its_area(void) {
    GtkCellLayout *area = g_object_ref_sink(g_object_new(GTK_TYPE_CELL_AREA_BOX, NULL));
    gtk_cell_layout_pack_start(area, gtk_cell_renderer_text_new(), TRUE);
    g_object_unref(area);
}
void wrong_cell_is_never_sunk(void) {
    GtkCellRenderer *cell = gtk_cell_renderer_text_new();
    gtk_cell_renderer_set_visible(cell, TRUE);
} // expect: leak
void right_filter_is_sunk_by_its_maker(void) {
    GtkFileFilter *filter = gtk_file_filter_new();
    g_object_ref_sink(filter);
    gtk_file_filter_add_pattern(filter, "*.c");
    g_object_unref(filter);
}
void wrong_filter_is_sunk_and_kept(void) {
    GtkFileFilter *filter = g_object_ref_sink(gtk_file_filter_new());
    gtk_file_filter_add_pattern(filter, "*.c");
} // expect: leak
void right_floating_reference_is_dropped(void) { g_object_unref(gtk_adjustment_new(0, 0, 1, 1, 1, 0)); }
void right_cell_from_a_type(void) {
    GtkCellLayout *area = g_object_ref_sink(g_object_new(GTK_TYPE_CELL_AREA_BOX, NULL));
    gtk_cell_layout_pack_start(area, g_object_new(GTK_TYPE_CELL_RENDERER_TEXT, NULL), TRUE);
    g_object_unref(area);
}

// Models

static GtkListStore *one_row(GtkTreeIter *row, GType type, gpointer value) {
    GtkListStore *store = gtk_list_store_new(1, type);
    gtk_list_store_insert_with_values(store, row, 0, 0, value, -1);
    return store;
}
void right_text_is_copied_out(void) {
    GtkTreeIter row;
    GtkListStore *store = one_row(&row, G_TYPE_STRING, "a");
    char *text;
    gtk_tree_model_get(GTK_TREE_MODEL(store), &row, 0, &text, -1);
    g_free(text);
    g_object_unref(store);
}
void wrong_text_is_copied_out(void) {
    GtkTreeIter row;
    GtkListStore *store = one_row(&row, G_TYPE_STRING, "a");
    char *text;
    gtk_tree_model_get(GTK_TREE_MODEL(store), &row, 0, &text, -1);
    g_object_unref(store);
} // expect: leak
void wrong_text_is_copied_in(void) {
    GtkTreeIter row;
    GtkListStore *store = one_row(&row, G_TYPE_STRING, "a");
    char *text = g_strdup("b");
    gtk_list_store_set(store, &row, 0, text, -1);
    g_object_unref(store);
} // expect: leak
void right_plain_pointer_is_not_copied(void) {
    GtkTreeIter row;
    GtkListStore *store = one_row(&row, G_TYPE_POINTER, g_new0(GdkPoint, 1));
    GdkPoint *point;
    gtk_tree_model_get(GTK_TREE_MODEL(store), &row, 0, &point, -1);
    g_free(point);
    g_object_unref(store);
}
void right_path(void) { gtk_tree_path_free(gtk_tree_path_new_first()); }
void wrong_path(void) {
    GtkTreePath *path = gtk_tree_path_new_first();
    g_free(gtk_tree_path_to_string(path));
} // expect: leak

// Images, fonts and drawing

void right_drawing(void) {
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    cairo_t *context = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_destroy(context);
}
void wrong_drawing(void) {
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    cairo_destroy(cairo_create(surface));
} // expect: leak
void wrong_image(void) {
    GdkPixbuf *image = gdk_pixbuf_new(GDK_COLORSPACE_RGB, FALSE, 8, 1, 1);
} // expect: leak
void wrong_font(void) {
    PangoFontDescription *font = pango_font_description_from_string("Sans 9");
    pango_font_description_free(font);
    pango_font_description_free(font); // expect: double-free
}
