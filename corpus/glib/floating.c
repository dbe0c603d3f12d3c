// GTK sinks a floating child, though `g_object_new` counts it as owned.
#include <glib-object.h>

void gtk_button_set_image(void *button, void *image);
int gtk_notebook_append_page(void *notebook, void *child, void *label);

void image_set(void *button, GType type) {
    gtk_button_set_image(button, g_object_new(type, NULL)); // expect: leak escape
}

void page_labelled(void *notebook, void *page, GType type) {
    gtk_notebook_append_page(notebook, page, g_object_new(type, NULL)); // expect: leak escape
}
