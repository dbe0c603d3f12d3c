#include <glib.h>
typedef struct { int pid; } Child;
typedef struct { GHashTable *children; Child *foreground; } Shell;
static gboolean is_done(gpointer key, gpointer value, gpointer data) { return ((Child *)value)->pid == GPOINTER_TO_INT(data); }
static void reap(Shell *shell, int pid)
{
    if (shell->foreground && shell->foreground->pid == pid)
        shell->foreground = NULL;
    g_hash_table_foreach_remove(shell->children, is_done, GINT_TO_POINTER(pid));
}
int main(void)
{
    Shell shell = {g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free), NULL};
    const char *names[] = {"vi", "make"};
    for (int i = 0; i < 2; i++) {
        shell.foreground = g_new(Child, 1);
        shell.foreground->pid = 100 + i;
        g_hash_table_insert(shell.children, g_strdup(names[i]), shell.foreground);
    }
    reap(&shell, 101);
    if (shell.foreground)
        g_print("%d\n", shell.foreground->pid); // expect: use-after-free refuted
    g_hash_table_destroy(shell.children);
    return 0;
}
