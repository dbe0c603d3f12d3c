/* A reference that one call adds, and a later call gives up. */
#include <glib-object.h>

struct pages { GObject *all[2]; };

void swap_streams(struct pages *pages, GValue *shown, int index)
{
    g_object_ref(g_value_get_object(shown));
    g_object_unref(pages->all[index]); // expect: double-free escape
} // expect: leak escape

void only_adds(GValue *shown)
{
    g_object_ref(g_value_get_object(shown));
} // expect: leak
