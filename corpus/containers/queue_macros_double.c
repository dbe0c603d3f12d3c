/* Tail queues and rings, whose back pointers own nothing. */
#include "../support.h"
#include <sys/queue.h>

struct line {
    TAILQ_ENTRY(line) link;
    int length;
};

TAILQ_HEAD(lines, line);

struct editor {
    struct lines shown, hidden;
};

struct editor *editor_new(void)
{
    struct editor *editor = xmalloc(sizeof *editor);
    TAILQ_INIT(&editor->shown);
    TAILQ_INIT(&editor->hidden);
    return editor;
}

void insert_sorted(struct lines *lines, int length)
{
    struct line *line = xmalloc(sizeof *line), *other;
    line->length = length;
    TAILQ_FOREACH_REVERSE(other, lines, lines, link)
        if (other->length > length) {
            TAILQ_INSERT_BEFORE(other, line, link);
            return;
        }
    TAILQ_INSERT_TAIL(lines, line, link);
}

void hide_long(struct editor *editor)
{
    for (struct line *line = TAILQ_FIRST(&editor->shown), *next; line; line = next) {
        next = TAILQ_NEXT(line, link);
        if (line->length > 80) {
            TAILQ_REMOVE(&editor->shown, line, link);
            TAILQ_INSERT_HEAD(&editor->hidden, line, link);
        }
    }
}

static void delete(struct lines *lines, struct line *line)
{
    TAILQ_REMOVE(lines, line, link);
    free(line); // also
}

void trim_both_ends(struct lines *lines)
{
    struct line *first = TAILQ_FIRST(lines), *last = TAILQ_LAST(lines, lines);
    if (first != last) {
        delete(lines, first);
        delete(lines, last);
    }
}

static void delete_of_length(struct lines *lines, int length)
{
    struct line *line;
    TAILQ_FOREACH(line, lines, link)
        if (line->length == length) {
            delete(lines, line);
            break;
        }
}

void delete_another_first(struct lines *lines)
{
    struct line *first = TAILQ_FIRST(lines);
    delete_of_length(lines, first->length + 1);
    delete(lines, first);
}

void evict_twice(struct lines *lines)
{
    struct line *oldest = TAILQ_LAST(lines, lines);
    delete(lines, oldest);
    free(oldest); // expect: double-free
}

static void clear(struct lines *lines)
{
    while (!TAILQ_EMPTY(lines))
        delete(lines, TAILQ_FIRST(lines));
}

void editor_free(struct editor *editor)
{
    TAILQ_CONCAT(&editor->shown, &editor->hidden, link);
    clear(&editor->shown);
    free(editor);
}

void editor_free_shown(struct editor *editor)
{
    clear(&editor->shown);
    free(editor); // expect: leak
}

void clear_by_count(int count)
{
    struct lines lines = TAILQ_HEAD_INITIALIZER(lines);
    for (int i = 0; i < count; i++)
        insert_sorted(&lines, i);
    for (int i = 0; i < count; i++)
        delete(&lines, TAILQ_FIRST(&lines));
} // expect: leak escape

struct seat {
    char *player;
    CIRCLEQ_ENTRY(seat) ring;
};

CIRCLEQ_HEAD(table, seat);

static void sit_down(struct table *table, const char *player)
{
    struct seat *seat = xmalloc(sizeof *seat);
    seat->player = xstrdup(player);
    CIRCLEQ_INSERT_TAIL(table, seat, ring);
}

static void rotate(struct table *table)
{
    struct seat *seat = CIRCLEQ_LAST(table);
    CIRCLEQ_REMOVE(table, seat, ring);
    CIRCLEQ_INSERT_HEAD(table, seat, ring);
}

void play(void)
{
    struct table table;
    struct seat *seat;
    CIRCLEQ_INIT(&table);
    sit_down(&table, "north");
    sit_down(&table, "south");
    rotate(&table);
    CIRCLEQ_FOREACH(seat, &table, ring)
        use(seat->player);
    while (!CIRCLEQ_EMPTY(&table)) {
        seat = CIRCLEQ_LAST(&table);
        CIRCLEQ_REMOVE(&table, seat, ring); // expect: use-after-free refuted
        free(seat->player); // also
        free(seat); // also
    }
}

void knock_out(struct table *table)
{
    struct seat *seat = CIRCLEQ_FIRST(table);
    CIRCLEQ_REMOVE(table, seat, ring);
    free(seat); // expect: leak
}

void walk_away(void)
{
    struct table table = CIRCLEQ_HEAD_INITIALIZER(table);
    sit_down(&table, "east");
} // expect: leak
