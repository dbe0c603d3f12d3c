// A new widget floats until something sinks it, and a new window is its maker's until it is shown or destroyed.
#include <gtk/gtk.h>

void packed(GtkBox *box) {
    GtkWidget *label = gtk_label_new("a");
    gtk_widget_show(label);
    gtk_box_pack_start(box, label, TRUE, TRUE, 0);
}

void packed_on_one_path(GtkBox *box, gboolean wanted) {
    GtkWidget *label = gtk_label_new("a");
    gtk_label_set_selectable(GTK_LABEL(label), TRUE);
    if (!wanted)
        return; // expect: leak
    gtk_box_pack_start(box, label, TRUE, TRUE, 0);
}

GtkWidget *returned(void) { return gtk_label_new("a"); }

void parented_by_a_property(GtkWidget *parent) { g_object_set(gtk_label_new("a"), "parent", parent, NULL); }

void grouped(GtkBox *box, GtkWidget *menu_button) {
    GtkWidget *first = gtk_radio_button_new(NULL);
    gtk_container_add(GTK_CONTAINER(box), gtk_radio_button_new_from_widget(GTK_RADIO_BUTTON(first)));
    gtk_container_add(GTK_CONTAINER(box), first);
    gtk_menu_button_set_popup(GTK_MENU_BUTTON(menu_button), gtk_menu_new());
}

void shown(void) {
    GtkWidget *window = gtk_window_new(GTK_WINDOW_TOPLEVEL);
    gtk_container_add(GTK_CONTAINER(window), gtk_label_new("a"));
    gtk_widget_show_all(window);
}

void answered(void) {
    GtkWidget *dialog = gtk_dialog_new();
    gtk_dialog_run(GTK_DIALOG(dialog));
    gtk_widget_destroy(dialog);
}

void answered_and_left(void) {
    GtkWidget *dialog = gtk_dialog_new();
    if (gtk_dialog_run(GTK_DIALOG(dialog)) != GTK_RESPONSE_OK)
        return; // expect: leak
    gtk_widget_destroy(dialog);
}

void destroyed_by_its_handler(void) {
    GtkWidget *dialog = gtk_dialog_new();
    g_signal_connect(dialog, "response", G_CALLBACK(gtk_widget_destroy), NULL);
    gtk_dialog_run(GTK_DIALOG(dialog));
}

void window_is_shared(GtkWidget *widget) {
    gtk_widget_set_window(widget, g_object_ref(gtk_widget_get_parent_window(widget)));
}

void window_is_shared_and_counted_afterwards(GtkWidget *widget) {
    GdkWindow *window = gtk_widget_get_parent_window(widget);
    gtk_widget_set_window(widget, window);
    g_object_ref(window);
}
