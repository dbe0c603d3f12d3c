"""A library's users get the same warnings from its printed signatures as from its source."""

from pathlib import Path

import pytest

import ownership
from ownership.driver.checking import run_check
from ownership.driver.settings import Settings

HEADERS = "#include <stdarg.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n"

# The header, the library and its user, where each line that has a warning ends in its kind.
LIBRARIES = {
    "owning fields": (
        """struct item { char *name; const char *kind; FILE *log; char **tags; int count; };
        struct item *item_new(void); void item_free(struct item *); void item_name(struct item *, char *);""",
        """static void *zeroed(size_t size) { void *p = calloc(1, size); if (!p) abort(); return p; }
        struct item *item_new(void) { struct item *i = zeroed(sizeof *i); i->kind = "a"; i->log = tmpfile(); return i; }
        void item_name(struct item *i, char *name) { free(i->name); i->name = name; }
        void item_free(struct item *i) {
            for (int n = 0; n < i->count; n++) free(i->tags[n]);
            if (i->log) fclose(i->log);
            free(i->tags); free(i->name); free(i);
        }""",
        """void named(void) { struct item *i = item_new(); item_name(i, strdup("")); item_free(i); }
        void filled(void) { struct item *i = item_new(); i->name = strdup(""); item_free(i); }
        void tagged(struct item *i) { i->tags[i->count++] = strdup(""); }
        void shallow(void) { free(item_new()); }  // resource-leak
        void twice(void) { struct item *i = item_new(); free(i->name = strdup("")); item_free(i); }  // double-free
        void cleared(struct item *i) { puts(i->name); i->name = NULL; }  // leak
        void wrong(struct item *i) { free(i->log); i->log = NULL; }  // mismatched-free""",
    ),
    "opaque record, descriptor and out-parameter": (
        "typedef struct link link_t; int link_open(link_t **); void link_close(link_t *); char *link_host(link_t *);",
        """struct link { struct { char *host; } peer; int fd; };
        int link_open(link_t **out) {
            link_t *l = malloc(sizeof *l);
            if (!l) return -1;
            l->peer.host = strdup(""); l->fd = dup(0); *out = l;
            return 0;
        }
        char *link_host(link_t *l) { return l->peer.host; }
        void link_close(link_t *l) { free(l->peer.host); close(l->fd); free(l); }""",
        """void right(void) { link_t *l; if (link_open(&l) == 0) { puts(link_host(l)); link_close(l); } }
        void lost(void) { link_t *l; if (link_open(&l) == 0) puts(link_host(l)); }  // leak
        void twice(void) { link_t *l; if (link_open(&l) == 0) { link_close(l); link_close(l); } }  // double-free""",
    ),
    "reference counts": (
        """struct object { int references; }; struct object *make(void); void release(struct object *);
        static inline void retain(struct object *o) { o->references++; }""",
        """struct object *make(void) {
            struct object *o = malloc(sizeof *o); if (!o) abort(); o->references = 1; return o;
        }
        void release(struct object *o) { if (--o->references == 0) free(o); }""",
        """void right(void) { struct object *o = make(); retain(o); release(o); release(o); }
        void lost(void) { struct object *o = make(); retain(o); release(o); }  // leak
        void twice(void) { struct object *o = make(); release(o); release(o); }  // double-free""",
    ),
    "generic slots": (
        "struct table; void put(struct table *, int, void *); void *take(struct table *, int); void keep(void *);"
        "void *kept(void);",
        """struct table { void **items; }; static void *last;
        void put(struct table *t, int n, void *item) { t->items[n] = item; }
        void *take(struct table *t, int n) { void *item = t->items[n]; t->items[n] = NULL; return item; }
        void keep(void *p) { last = p; }
        void *kept(void) { void *p = last; last = NULL; return p; }""",
        """void fill(struct table *t) { put(t, 0, strdup("")); }
        void drain(struct table *t) { free(take(t, 0)); }
        void lost(struct table *t) { fill(t); puts(take(t, 0)); }  // leak
        void stash(void) { keep(strdup("")); }
        void unstash(void) { free(kept()); }""",
    ),
    "a callback that releases": (
        "struct stack *stack_new(void); void push(struct stack *, void *); void end(struct stack *, void (*)(void *));",
        """struct stack { void **items; int size; };
        struct stack *stack_new(void) { struct stack *s = calloc(1, sizeof *s); if (!s) abort(); return s; }
        void push(struct stack *s, void *item) {
            if (!(s->items = realloc(s->items, (s->size + 1) * sizeof item))) abort();
            s->items[s->size++] = item;
        }
        static void *pop(struct stack *s) { return s->size ? s->items[--s->size] : NULL; }
        void end(struct stack *s, void (*release)(void *)) {
            while (s->size) release(pop(s));
            free(s->items); free(s);
        }""",
        """void right(void) { struct stack *s = stack_new(); push(s, strdup("")); end(s, free); }
        void lost(void) { stack_new(); }  // leak""",
    ),
    "records by value, globals and variadic arguments": (
        """struct span { char *data; }; struct span span_new(void); void span_free(struct span);
        extern char *title; void reset(void); void free_all(int, ...);""",
        """struct span span_new(void) { struct span s = { malloc(1) }; return s; }
        void span_free(struct span s) { free(s.data); }
        char *title; void reset(void) { free(title); title = NULL; }
        void free_all(int n, ...) { va_list a; va_start(a, n); while (n--) free(va_arg(a, void *)); va_end(a); }""",
        """void right(void) { span_free(span_new()); free_all(1, malloc(1)); reset(); title = strdup(""); }
        void lost(void) { span_new(); }  // leak
        void twice(void) { struct span s = span_new(); span_free(s); free(s.data); }  // double-free""",
    ),
    "C++": (
        """namespace gfx { struct Layer { int depth; }; Layer *load(int); Layer *load(Layer *); void idle(int, int);
        class Canvas { Layer *top; public: Canvas(); ~Canvas(); void set(Layer *); Layer *detach();
        void swap(Layer *layer) { delete top; top = layer; } }; }""",
        """namespace gfx { Layer *load(int) { return new Layer; } Layer *load(Layer *layer) { return layer; }
        Canvas::Canvas() : top(0) {} Canvas::~Canvas() { delete top; } void idle(int, int) {}
        void Canvas::set(Layer *layer) { delete top; top = layer; }
        Layer *Canvas::detach() { Layer *old = top; top = 0; return old; } }""",
        """void right() { gfx::Canvas c; c.set(gfx::load(gfx::load(1))); c.swap(gfx::load(2)); }
        void lost() { gfx::Canvas c; c.set(gfx::load(1)); c.detach(); }  // leak
        void twice() { gfx::Canvas c; gfx::Layer *l = gfx::load(1); c.set(l); delete l; }  // double-free
        void wrong() { free(gfx::load(1)); }  // mismatched-free""",
    ),
}


def warnings(user, *others, specs=""):
    settings = Settings(list(map(Path, (user, *others))), specs=[Path(specs)] if specs else (), jobs=1)
    result = run_check(settings)
    assert result.coverage.complete
    return {(each.at.line, each.kind) for each in result.warnings if Path(each.at.file).name == user}


@pytest.mark.parametrize("case", LIBRARIES)
def test_users_need_no_source(write, run, tmp_path, case):
    header, source, use = LIBRARIES[case]
    library, user = (f"{stem}.{'cpp' if case == 'C++' else 'c'}" for stem in ("library", "user"))
    write("library.h", HEADERS + header)
    write(library, f'#include "library.h"\n{source}')
    write(user, f'#include "library.h"\n{use}')
    assert run(f"signatures {library} -o library.own")[0] == 0
    printed = Path("library.own").read_text()
    assert printed.startswith("version 1;\n")
    assert str(tmp_path) not in printed
    assert "zeroed" not in printed
    expected = {(number, line.split("// ")[1]) for number, line in enumerate(use.split("\n"), 2) if "// " in line}
    assert warnings(user, specs="library.own") == expected, printed
    assert warnings(user, library) == expected
    assert run(f"spec check library.own {library}")[:2] == (0, "")


def test_a_body_counts_for_more_than_an_inferred_signature(write):
    write("a.c", HEADERS + "void drop(char *p) { puts(p); }\nvoid user(void) { drop(malloc(1)); }")
    write("written.own", "void drop(own char *p);")
    write("inferred.own", "inferred; void drop(own char *p);")
    assert not warnings("a.c", specs="written.own")
    assert warnings("a.c", specs="inferred.own")


def test_written_specs_are_repeated_as_they_are(write, run):
    write("a.c", "void drop(char *p) {}\nvoid wrapper(char *p) { drop(p); }\nint main(void) {}")
    write("a.own", "family mine; void drop(own(mine) char *p);")
    paragraphs = ["version 1;", "family mine;", "void drop(own(mine) char *p);", "inferred;"]
    assert run("signatures a.c --spec a.own")[1].split("\n\n") == [*paragraphs, "void wrapper(own(mine) char *p);\n"]


def test_a_static_function_is_printed_on_request(write, run):
    for name, body in (("a", "free(p);"), ("b", "")):
        write(f"{name}.c", f"{HEADERS}static void drop(char *p) {{ {body} }}\nvoid {name}(void) {{ drop(malloc(1)); }}")
    assert run("signatures a.c b.c -j1 --function drop -o drop.own")[0] == 0
    assert "`drop@a.c`" in Path("drop.own").read_text()
    result = ownership.check(["a.c", "b.c"], specs="drop.own", jobs=1)
    assert result.coverage.functions_specified == ("drop", "drop")
    assert [each.function for each in result.warnings] == ["b"]
