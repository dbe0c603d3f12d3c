/* An element is taken out under one name, and put back under another. */
#include <glib-object.h>
#include <string.h>

struct entry { const char *name; };
struct history { GList *entries; };

void history_add(struct history *h) { h->entries = g_list_prepend(h->entries, g_new0(struct entry, 1)); }

void history_free(struct history *h)
{
    g_list_free_full(h->entries, g_free);
    g_free(h);
}

void history_promote(struct history *h, const char *name)
{
    struct entry *entry = NULL;
    GList *link;
    for (link = h->entries; link; link = link->next) {
        entry = link->data;
        if (strcmp(name, entry->name) == 0)
            break;
    }
    if (link && link->prev) {
        h->entries = g_list_remove_link(h->entries, link);
        g_list_free_1(link);
        h->entries = g_list_prepend(h->entries, entry);
    }
}
