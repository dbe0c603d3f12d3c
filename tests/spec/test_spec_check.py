"""`ownership spec check`. A spec's line ends in the problem that it should have, and any other problem fails."""

import json
from pathlib import Path

import pytest

from ownership.driver.settings import Settings
from ownership.driver.spec_check import check_specs

CORPUS = Path(__file__).parents[2] / "corpus"
HEADERS = "#include <stdarg.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n"


@pytest.fixture
def expect(write):
    def expect(source, spec, file="code.c"):
        write(file, HEADERS + source)
        write("code.own", spec)
        checked = check_specs([Path("code.own")], [], Settings([Path(file)], jobs=1))
        assert checked.coverage is None or checked.coverage.complete
        found = {}
        for problem in checked.problems:
            found[problem.at.line] = f"{found.get(problem.at.line, '')}{problem.message}\n"
        wanted = {number: line.split("// ")[1] for number, line in enumerate(spec.split("\n"), 1) if "// " in line}
        assert {
            line: wanted[line] if wanted.get(line, "\0") in text else text for line, text in found.items()
        } == wanted

    return expect


def test_names(expect):
    source = "int stack_push(int); extern void (*hook)(void); int depth; struct stack; typedef struct stack *handle;"
    spec = """
        borrows stack_psh;             // no function named 'stack_psh' is declared; did you mean 'stack_push'?
        borrows depth;                 // that is a variable
        void hook(int);                // hook
        borrows stack_push, __builtin_trap;
        void `*_drop`(own void *p);
        container stack<T> { T item; };
        container stak<T>;             // no record named 'stak' is declared; did you mean 'stack'?
        container handle<T>;           // 'handle' is not a record; did you mean 'stack', which it points to?
    """
    expect(source, spec)


def test_prototypes_that_differ(expect):
    source = """
        struct a { int n; }; struct b { int n; }; typedef struct a *ap;
        void few(int, int), many(int), dots(const char *, ...), number(int), pointer(ap), record(struct a *);
        void typo(struct a *), depth(char **), variable(int), value(struct a), data(char *);
        void more(void (*)(void *)), inner(void (*)(int, void *), void *);
        char *result(void); void nothing(void); struct box; struct bag; void other(struct bag *);"""
    spec = """
        type T;
        void few(int);                    // 'few' has 2 parameters, but its spec has 1
        void many(int, int, ...);         // 'many' has 1 parameter, but its spec has 2
        void dots(char *);                // 'dots' is variadic, but its spec does not end in '...'
        void number(own char *p);         // 'p' of 'number' is 'int', but its spec has 'char *'
        void pointer(size_t);             // parameter 1 of 'pointer' is 'ap' (that is, 'struct a *')
        void record(struct b *p);         // but its spec has 'b *'
        void typo(aa *p);                 // but its spec has 'aa *'
        void depth(char *p);              // is 'char **'
        void variable(T p);               // is 'int'
        void value(struct a *p);          // is 'struct a'
        void data(void (*f)(T));          // is 'char *'
        void more(void (*f)(T, T));       // is 'void (*)(void *)'
        void inner(void (*f)(T), T p);    // is 'void (*)(int, void *)'
        container box<T>; container bag<K, V>;
        void other(box<T> *p);            // is 'struct bag *'
        void result(void);                // 'result' returns 'char *', but its spec has 'void'
        own char *nothing(void);          // returns 'void'
    """
    expect(source, spec)


def test_prototypes_that_differ_harmlessly(expect):
    source = """
        typedef struct base { int n; } base_t; struct derived { base_t base; }; typedef void *any; typedef char *text;
        typedef void visitor(void *, int);
        long numbers(unsigned char, double); int rest(char *, int, int); int ignored(void);
        void untyped(void *, base_t *, any); void aliases(struct base *, base_t *, text, char *);
        void first(struct derived *); void arrays(int[2], char *[], va_list); void old(); void extra(int, ...);
        void each(visitor *, visitor, void (*)(void));
        struct box; struct box_of_int; void typed(struct box_of_int *);"""
    spec = """
        type T;
        size_t numbers(bool, uint64_t);
        int rest(char *, ...);
        void ignored(void);
        container box<T>; void typed(box<T> *);
        void untyped(base *, void *, T);
        void aliases(base_t *, struct base *, char *, text);
        void first(base_t *);
        void arrays(int *, T *, va_list);
        void old(own char *, int);
        void extra(int, own char *, ...);
        void each(void (*)(T), void (*)(T, int), void (*)(T));
    """
    expect(source, spec)


def test_records_and_paths(expect):
    source = """
        struct list { void **items; int count; struct list *next; }; struct opaque; extern char *current;
        struct box { char *text; int size; struct box *inner; union { char *one; long other; }; };
        struct bag { void *item; int count; }; struct pile { int top; }; struct ring { void *items[4]; };
        void a(struct box *), b(struct box *), c(struct box *), d(struct box *), e(void *), f(struct opaque *);
        void g(struct box *), h(struct bag *), i(char *), j(struct box *), k(void *);"""
    spec = """
        type T;
        container list<T> { T *item; ref list<T> *next; };  // 'list' has no member 'item'; did you mean 'items'?
        container ring<T> { T item; };
        container bag<T> { T abstract; };
        container pile<T> { T top; };                       // 'pile.top' is 'int', but its spec has 'T'
        fields box { own char *txt; };                      // 'box' has no member 'txt'; did you mean 'text'?
        fields { own char *curent; };                       // did you mean 'current'?
        void a(box *p) { take p->inner->text; take p->$1.one; }
        void b(box *p) { take p->inner->txet; }             // 'box' has no member 'txet'; did you mean 'text'?
        void c(box *p) { take p->size->text; }              // goes through 'int', which is not a pointer
        void d(box *p) { take p->one; }                     // write '$1.one'
        void e(box *p) { take p->nope; }                    // 'box' has no member 'nope'
        void f(opaque *p) { take p->anything; }
        void g(box *p) when (p->sise == 0);                 // did you mean 'size'?
        void h(bag<T> *p) { return = p->abstract; }
        void i(char *p) { take p->text; }                   // is not a record
        void j(box *p) { take p->boxx::text; }              // no record named 'boxx' is declared; did you mean 'box'?
        void k(void *p) { take p->box::text; take p->anything; }
    """
    expect(source, spec)


def test_cpp(expect):
    source = """
        namespace gfx { inline namespace v1 {
            struct Layer { char *name; }; struct Text : Layer {}; struct Name { ~Name(); };
            struct Canvas { void add(Layer *), add(Layer *, bool), clear(); static Canvas *open(const int &); };
            void fetch(Layer *&); void named(Name, const Name &); void rename(Text *);
            template <class T> struct Base { void size(); };
            template <class T> struct List : Base<T> { void append(T); operator bool(); };
            template <class T> struct Queue { void pop(); };
            template <class T> struct Mixin : T {};
            template <class T> void drop(T);
        } }
        void loose(int);"""
    spec = """
        namespace gfx {
            void Canvas::add(Canvas *this, own Layer *layer);
            void Canvas::add(Canvas *this, Text *layer, bool shared);
            void Canvas::add(Canvas *this, int layer);   // 'layer' of 'gfx::Canvas::add' is 'Layer *'
            void Canvas::clear(void);                    // a method's object is its first parameter
            own Canvas *Canvas::open(int number);
            void fetch(Layer *&out) { *out = own; }
            void named(Name one, const Name &other);
            void rename(Text *text) { take text->name; } // write 'gfx::Layer::name'
            borrows Canvas::~Canvas, Canvas::Canvas, drop;
            borrows loose;                               // did you mean 'loose'?
            class {List, Queue}<T> {
                T items[];
                constructor() { }
                append(value) { keep(value); }
                keep(value) { items.add(value); }
                {size, pop, conversion}() { }
                apend(value) { }                         // in 'gfx::List' or 'gfx::Queue'; did you mean 'append'?
                clear() { items.clear(); }               // no method named 'clear'
            }
            class Mixin { borrows anything; }
            class Lisst { borrows *; }                   // did you mean 'gfx::List'?
            model {drop, dorp}(value) { }                // no function named 'gfx::dorp'
        }
    """
    expect(source, spec, "code.cpp")


LIBRARY = """
struct item { char *name; const char *kind; void *data; };
void item_free(struct item *item) { free(item->name); free(item); }
void mystery(void *); char *obtain(void);
"""


def test_bodies_that_contradict(expect):
    source = """
        char *getter(struct item *item) { return item->name; }
        char *buffer(void) { static char text[8]; text[0] = 0; return text; }
        char *same(char *p) { return p; }
        char *maker(void) { return strdup(""); }
        char *stealer(struct item *item) { char *name = item->name; item->name = NULL; return name; }
        void copier(struct item *item, char *name) { free(item->name); item->name = strdup(name); }
        void setter(struct item *item, char *name) { free(item->name); item->name = name; }
        void closer(FILE *file) { fclose(file); }
        void wrapper(FILE *file) { fclose(file); }
        FILE *opener(void) { return fopen("a", "r"); }
        int on_success(char *p, int n) { if (n < 0) return -1; free(p); return 0; }
        int always(char *p, int n) { free(p); return n < 0 ? -1 : 0; }
        void output(char **out) { *out = strdup(""); }
        void comes_back(int n) { if (n) exit(1); }
        void dies(void) { exit(1); }
        char *image_new(void) { return malloc(1); }
        void image_free(char *p) { free(p); }
        char *image_open(void) { return (char *)fopen("a", "r"); }"""
    spec = """
        family image;
        own char *getter(item *);          // the caller owns the result of 'getter', but its body hands back a borrowed
        own(heap) char *buffer(void);      // hands back a borrowed pointer
        own char *same(char *);            // hands back a borrowed pointer
        char *maker(void);                 // the caller does not own the result of 'maker'
        char *stealer(item *);             // hands back ownership
        void copier(item *, own char *);   // says that 'copier' takes 'name', but its body only borrows it
        void setter(item *, char *);       // says that 'setter' borrows 'name', but its body takes it
        borrows closer;                    // borrows 'file'
        void wrapper(own(heap) FILE *f);   // releases 'f' in the family 'heap', but its body uses 'stream'
        own(heap) FILE *opener(void);      // makes its result in the family 'heap', but its body uses 'stream'
        int on_success(own char *p, int);  // takes 'p' when 'return == -1', but its body only borrows it
        int always(char *p, int)           // borrows 'p' when 'return != 0', but its body takes it
            when (return == 0) { take p; } when (return != 0) { }
        void output(char **out);           // the caller does not own '*out' after 'output'
        noreturn void comes_back(int);     // never returns, but its body can
        void dies(void);                   // returns, but its body never does
        own(image) char *image_new(void);
        void image_free(own(image) char *);
        own(image) char *image_open(void); // but its body uses 'stream'
    """
    expect(LIBRARY + source, spec)


def test_bodies_that_agree_or_prove_nothing(expect):
    source = """
        static char pool[8][8]; static int used; static char *spare[8]; struct counted { int n; };
        char *unknown_result(void) { return obtain(); }
        void escapes(char *p) { mystery(p); }
        static void store(struct item *item, void *p) { item->data = p; }
        void stored(struct item *item, void *p) { store(item, p); }
        char *popped(void) { return spare[--used]; }
        char *pool_new(void) { return pool[0]; }
        void pool_free(char *p) { *p = 0; }
        char *through(char *p) { return p; }
        int guarded(char *p) { if (!p) return -1; free(p); return 0; }
        int on_success(char *p, int n) { if (n < 0) return -1; free(p); return 0; }
        int opens(char **out, int n) { if (n) return -1; *out = strdup(""); return 0; }
        void fails(void) { mystery(0); }
        void unref(struct counted *c) { mystery(0); c->n--; }
        void handle_close(int handle) { printf("%d", handle); }
        char *intricate(void) { return obtain(); }
        char *relies(void) { return intricate(); }
        void setter(struct item *item, char *name) { free(item->name); item->name = name; }"""
    spec = """
        family pool; family shared counted;
        own char *unknown_result(void);
        void escapes(own char *p);
        void stored(item *, own void *p);
        own char *popped(void);
        own(pool) char *pool_new(void);
        void pool_free(own(pool) char *p);
        own char *through(own char *p);
        int guarded(own(heap) char *p);
        int on_success(char *p, int) when (return == 0) { take p; } when (return < 0) { }
        int opens(char **out, int) when (return == 0) { *out = own; } when (return != 0) { }
        noreturn void fails(void);
        void unref(own(shared) counted *c);
        void handle_close(own int handle);
        own(heap) char *{intricate, relies}(void);
        void setter(item *item, char *name) { take(heap) item->name; item->name = name; }
    """
    expect(LIBRARY + source, spec)


def test_the_example_is_right():
    stack = CORPUS.parent / "examples" / "stack"
    checked = check_specs([stack / "stack.own"], [], Settings([stack], jobs=1))
    assert checked.problems == []
    assert checked.coverage.functions > 0


def test_text(write, run):
    write("a.h", "void drop(int handle);\n")
    write("a.own", "/* é */ void drop(own char *handle);\n")
    assert run("spec check a.own a.h") == (
        1,
        "a.own:1:19: error: 'handle' of 'drop' is 'int', but its spec has 'char *' [prototype]\n"
        "    1 | /* é */ void drop(own char *handle);\n"
        "      |                   ^~~\n"
        "a.h:1:6: note: 'drop' is declared here\n",
        "Checked 1 declaration against 1 file, and 0 against a body.\n1 problem.\n",
    )
    report = json.loads(run("spec check a.own a.h --format json")[1])
    (problem,) = report["problems"]
    assert [problem[key] for key in ("kind", "name", "file", "line", "column")] == ["prototype", "drop", "a.own", 1, 19]
    assert problem["notes"] == [{"file": "a.h", "line": 1, "column": 6, "message": "'drop' is declared here"}]


def test_every_type_error_is_reported(write, run):
    write("a.own", "void f(own(haep) char *p);\nvoid g(char *p) { take q; }\n")
    status, output, _ = run("spec check a.own")
    assert status == 1
    assert [line.split(": ")[0] for line in output.splitlines() if "error" in line] == ["a.own:1:12", "a.own:2:24"]


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("good.own", 0, "only the syntax and types"),
        ("good.own good.own good.h", 0, "No problems."),
        ("--spec good.own good.h", 0, "Checked 1 declaration"),
        ("good.own --spec other.own good.h", 0, "Checked 1 declaration"),
        ("other.own good.h", 1, "1 problem."),
        ("bad.own good.h", 1, "do not load"),
        ("other.own broken.c", 3, "undeclared names are not reported"),
        ("--shipped conventions", 0, "No problems."),
        ("--shipped posx", 2, "did you mean 'posix'?"),
        ("absent.own", 2, "no such file"),
        ("good.h", 2, "no spec to check"),
        ("good.own absent.c", 2, "no such file"),
        ("good.own -o good.own", 2, "will not overwrite"),
    ],
)
def test_exit_status(write, run, arguments, status, said):
    files = {"good.own": "borrows f;", "other.own": "borrows g;", "bad.own": "void f(", "good.h": "void f(void);"}
    for name, text in (files | {"broken.c": '#include "missing.h"'}).items():
        write(name, text)
    found, _, errors = run(f"spec check {arguments}")
    assert (found, said in errors) == (status, True), errors
