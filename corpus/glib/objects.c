/* GObject references. */
#include <glib-object.h>

struct view {
    GObject *model;
};

void balanced(void)
{
    GObject *object = g_object_new(G_TYPE_OBJECT, NULL);
    GObject *again = g_object_ref(object);
    g_object_unref(G_OBJECT(object));
    g_clear_object(&again);
}

void automatic(void)
{
    g_autoptr(GObject) object = g_object_new(G_TYPE_OBJECT, NULL);
    g_print("%p\n", object);
}

int holds_while_working(GObject *object, gboolean failed)
{
    g_object_ref(object);
    if (failed)
        return -1; // expect: leak
    g_object_unref(object);
    return 0;
}

void one_release_too_many(void)
{
    GObject *object = g_object_new(G_TYPE_OBJECT, NULL);
    g_object_unref(object);
    g_object_unref(object); // expect: double-free
}

struct view *view_new(GObject *model)
{
    struct view *view = g_new(struct view, 1);
    view->model = g_object_ref(model);
    return view;
}

void view_free(struct view *view)
{
    g_object_unref(view->model);
    g_free(view);
}

void view_set_model(struct view *view, GObject *model)
{
    view->model = g_object_ref(model); // expect: leak
}
