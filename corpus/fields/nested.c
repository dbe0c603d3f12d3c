/* Records inside records, by value and by pointer, with a pointer back. */
#include "../support.h"

struct label {
    char *text;
};

struct button {
    struct label label;
    struct window *parent;
};

struct window {
    struct label title;
    struct button *close;
};

static struct button *button_new(struct window *parent)
{
    struct button *button = xmalloc(sizeof *button);
    button->label.text = xstrdup("close");
    button->parent = parent;
    return button;
}

static void button_free(struct button *button)
{
    free(button->label.text);
    free(button);
}

struct window *window_new(void)
{
    struct window *window = xmalloc(sizeof *window);
    window->title.text = xstrdup("title");
    window->close = button_new(window);
    return window;
}

void window_free(struct window *window)
{
    button_free(window->close);
    free(window->title.text);
    free(window);
}

void window_renew_button(struct window *window)
{
    free(window->close); // expect: leak
    window->close = button_new(window);
}

void window_relabel(struct window *window)
{
    free(window->close->label.text);
    window->close->label.text = xstrdup("quit");
}

void window_relabel_carelessly(struct window *window)
{
    window->close->label.text = xstrdup("quit"); // expect: leak
}
