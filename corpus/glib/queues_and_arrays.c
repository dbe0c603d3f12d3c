/* GQueue and GPtrArray. */
#include <glib.h>

void queue_is_drained(void)
{
    GQueue *jobs = g_queue_new();
    gchar *job;
    g_queue_push_tail(jobs, g_strdup("a"));
    g_queue_push_tail(jobs, g_strdup("b"));
    while ((job = g_queue_pop_head(jobs)))
        g_free(job);
    g_queue_free(jobs);
}

void queue_is_drained_until_empty(void)
{
    GQueue *jobs = g_queue_new();
    g_queue_push_tail(jobs, g_strdup("a"));
    while (!g_queue_is_empty(jobs))
        g_free(g_queue_pop_head(jobs));
    g_queue_free(jobs);
}

void queue_is_dropped(void)
{
    GQueue *jobs = g_queue_new();
    g_queue_push_tail(jobs, g_strdup("a"));
    g_queue_free(jobs); // expect: leak
}

void popped_and_lost(void)
{
    GQueue *jobs = g_queue_new();
    g_queue_push_tail(jobs, g_strdup("a"));
    g_queue_pop_head(jobs); // expect: leak
    g_queue_free_full(jobs, g_free);
}

void array_has_a_free_function(void)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(names, g_strdup("a"));
    g_ptr_array_add(names, g_strdup("b"));
    g_ptr_array_add(names, g_strdup("c"));
    g_ptr_array_remove_index(names, 0);
    g_free(g_ptr_array_steal_index(names, 0));
    g_ptr_array_unref(names);
}

void array_is_freed_by_a_loop(void)
{
    GPtrArray *names = g_ptr_array_new();
    g_ptr_array_add(names, g_strdup("a"));
    for (guint i = 0; i < names->len; i++)
        g_free(g_ptr_array_index(names, i));
    g_ptr_array_free(names, TRUE);
}

void array_has_no_free_function(void)
{
    GPtrArray *names = g_ptr_array_new();
    g_ptr_array_add(names, g_strdup("a"));
    g_ptr_array_free(names, TRUE); // expect: leak
}

void array_is_freed_both_ways(void)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(names, g_strdup("a"));
    for (guint i = 0; i < names->len; i++)
        g_free(g_ptr_array_index(names, i));
    g_ptr_array_unref(names); // expect: double-free
}
