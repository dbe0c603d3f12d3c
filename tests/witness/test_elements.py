"""A mistake with a container's elements has a witness, so it is shown in a program of any size."""

import pytest

ARRAY = """
    void *realloc(void *, __SIZE_TYPE__); void *memmove(void *, const void *, __SIZE_TYPE__);
    struct list { char **items; int size; };
    void add(struct list *l) {
        if (!(l->items = realloc(l->items, (l->size + 1) * sizeof *l->items))) abort();
        l->items[l->size++] = malloc(1);
    }
    void end(struct list *l) { for (int i = 0; i < l->size; i++) free(l->items[i]); free(l->items); free(l); }
    void edit(struct list *l, int i) { # }"""
GLIB = """
    typedef struct _GSList GSList; struct _GSList { void *data; GSList *next; };
    typedef struct _GPtrArray GPtrArray; struct _GPtrArray { void **pdata; unsigned len; };
    GSList *g_slist_append(GSList *, void *); GSList *g_slist_remove(GSList *, const void *);
    void g_slist_free_full(GSList *, void (*)(void *)); char **g_strsplit(const char *, const char *, int);
    GPtrArray *g_ptr_array_new(void); void g_ptr_array_add(GPtrArray *, void *); void g_ptr_array_unref(GPtrArray *);
    void g_free(void *);
    static GSList *lines;
    void add(void) { lines = g_slist_append(lines, malloc(8)); }
    void end(void) { g_slist_free_full(lines, free); lines = 0; }
    void edit(void) { # }"""
CLASS = """
    #include <algorithm>
    #include <list>
    #include <map>
    #include <vector>
    struct Item { int id; void paint(); };
    struct Pair { int *key, *value; };
    class Scene {
        std::vector<Item *> items;
    public:
        Scene() {}
        ~Scene() { for (Item *item : items) delete item; }
        void add() { Item *item = new Item; item->paint(); items.push_back(item); }
        void edit(unsigned i) { # }
    };"""


def kinds_confirmed(result):
    return {str(each.kind) for each in result.warnings if str(each.rank) == "confirmed"}


@pytest.mark.parametrize(
    "body",
    [
        "if (l->size) l->size--;",
        "memmove(l->items + i, l->items + i + 1, (l->size - i - 1) * sizeof *l->items); l->size--;",
        "for (; i < l->size - 1; i++) l->items[i] = l->items[i + 1]; l->size--;",
        "l->items[i] = l->items[--l->size];",
    ],
)
def test_an_element_is_dropped_from_a_plain_array(check, body):
    assert kinds_confirmed(check(ARRAY.replace("#", body))) == {"leak"}
    assert not check(ARRAY.replace("#", f"if (i != l->size - 1) return; free(l->items[i]); {body}")).warnings


@pytest.mark.parametrize(
    "body",
    [
        "for (GSList *l = lines; l; l = l->next) if (ask(0)) { lines = g_slist_remove(lines, l->data); return; }",
        'char **words = g_strsplit("a b", " ", 0); g_free(words);',
        "GPtrArray *a = g_ptr_array_new(); g_ptr_array_add(a, malloc(1)); ask(a->len); g_ptr_array_unref(a);",
    ],
)
def test_an_element_is_dropped_from_a_specified_container(check, body):
    assert kinds_confirmed(check(GLIB.replace("#", body))) == {"leak"}


@pytest.mark.parametrize(
    ("body", "kinds"),
    [
        ("items.erase(items.begin() + i);", {"leak"}),
        (
            "items.erase(std::remove_if(items.begin(), items.end(), [](Item *) { return ask(0); }), items.end());",
            {"leak"},
        ),
        ("Item *last = items.back(); items.pop_back(); if (ask(0)) return; delete last;", {"leak"}),
        ("std::vector<Item *> all; all.push_back(new Item); std::sort(all.begin(), all.end());", {"leak"}),
        ("Item *item = new Item; item->paint(); if (ask(0)) return; delete item;", {"leak"}),
        ("Item *item = new Item; item->paint();", set()),  # it may have enlisted itself
        ("delete items[i];", {"double-free"}),
        ("delete items[i]; items[i] = nullptr;", set()),
    ],
)
def test_a_method_edits_a_vector(check, body, kinds):
    assert kinds_confirmed(check(CLASS.replace("{ # }", f"{{ {body} }}"), ".cpp")) == kinds


def test_a_destructor_forgets_the_inner_level(check):
    source = """
        #include <list>
        #include <map>
        struct Index {
            std::map<int, std::list<int *> *> rows;
            ~Index() { for (auto &row : rows) delete row.second; }
            void add(int key) { if (!rows[key]) rows[key] = new std::list<int *>; rows[key]->push_back(new int); }
        };"""
    assert kinds_confirmed(check(source, ".cpp")) == {"leak"}


def test_a_function_that_releases_a_member_elsewhere_may_be_called_twice(check):
    source = """
        struct search { char *text; int found; };
        void reset(struct search *s) { free(s->text); s->text = 0; s->found = 0; }
        void next(struct search *s) {
            if (s->found) reset(s);
            else { s->text = malloc(8); s->found = ask(0); }
        }
        void key_pressed(struct search *s) { next(s); }"""
    assert kinds_confirmed(check(source)) == {"leak"}


def test_realloc_to_no_bytes_does_not_fail(check):
    source = """
        void *realloc(void *, __SIZE_TYPE__);
        void resize(int size) {
            char *old = malloc(1), *new = realloc(old, size);
            if (!new && size) abort();
            free(new);
        }"""
    assert not check(source, all=True).warnings


def test_an_exception_leaves_a_released_element_for_the_destructor(check):
    source = """
        #include <vector>
        static int *read() { if (ask(0)) throw 1; return new int; }
        struct Table {
            std::vector<int *> cells;
            Table() {}
            ~Table() { for (int *cell : cells) delete cell; }
            void add() { cells.push_back(new int); }
            void load(unsigned i) { delete cells[i]; # cells[i] = read(); }
        };
        void load(Table &table) { table.load(0); }"""
    assert kinds_confirmed(check(source.replace("; #", ";"), ".cpp")) == {"double-free"}
    assert not check(source.replace("; #", "; cells[i] = nullptr;"), ".cpp").warnings


def test_a_container_of_the_program_shrinks_past_an_element(check):
    source = """
        #include <cstdlib>
        template <class T> class Cells {
            T *cells = nullptr;
            unsigned count = 0;
        public:
            ~Cells() { free(cells); }
            unsigned size() const { return count; }
            void resize(unsigned n) { if (!(cells = (T *)realloc(cells, n * sizeof(T) + 1))) abort(); count = n; }
            T &operator[](unsigned at) {
                if (at >= count) { for (int i = 0; i < ask(at); i++) ask(ask(i) + ask(at) + ask(count)); abort(); }
                return cells[at];
            }
        };
        struct Names {
            int kind;
            Cells<char *> texts;
            void set(unsigned at) { free(texts[at]); texts[at] = (char *)malloc(1); }
            void shrink(unsigned size) { texts.resize(size); }
            ~Names() { for (unsigned i = 0; i < texts.size(); i++) free(texts[i]); }
        };"""
    assert kinds_confirmed(check(source, ".cpp")) == {"leak"}
