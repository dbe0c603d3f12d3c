"""A library's specs are loaded only for a program or a spec that uses them."""

from pathlib import Path

import pytest

from ownership.driver.pipeline import linked
from ownership.driver.settings import Settings, quiet
from ownership.spec import libraries
from ownership.spec.loader import further, shipped_with

LEAK = "void *g_malloc(unsigned long);\nvoid f(void) { g_malloc(1); }\n"


def loaded(*paths, specs=(), flags=()):
    settings = Settings(list(map(Path, paths)), specs=list(map(Path, specs)), flags=flags, jobs=1)
    return linked(settings, quiet).program.specs.libraries


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("a.c", "#include <stdlib.h>\nvoid use(void *);\nvoid f(void) { use(malloc(1)); }", set()),
        ("a.c", "void g_free(void *p) {}\nvoid f(void) { g_free(0); }", set()),
        ("a.c", LEAK, {"glib"}),
        ("a.c", "void gtk_main(void);\nvoid f(void) { gtk_main(); }", {"glib", "gtk"}),
        ("a.c", "typedef struct _GList { void *data; } GList;\nvoid *f(GList *l) { return l->data; }", {"glib"}),
        ("a.c", "long readline(int, char *, long);\nvoid f(char *line) { readline(0, line, 8); }", set()),
        ("a.c", "void event_add(void *), compress(void *);\nvoid f(void *p) { event_add(p); compress(p); }", set()),
        ("a.cpp", "void f() {}", {"std"}),
    ],
)
def test_what_a_program_loads(file, text, expected):
    Path(file).write_text(text)
    assert loaded(file) == expected


@pytest.mark.parametrize("spec", ["own(gobject) void *make(void);", "void fill(GList<own char *> *list);"])
def test_a_spec_loads_the_library_whose_types_it_uses(spec):
    Path("a.c").write_text("void f(void) {}")
    Path("a.own").write_text(spec)
    assert loaded("a.c", specs=["a.own"]) == {"glib"}


@pytest.mark.parametrize(("step", "applies"), [(1, False), (4, True)])
def test_the_fields_of_a_library_are_not_for_its_own_code(step, applies):
    names = list(further(frozenset({"zlib"}), frozenset()).signatures)[::step]
    Path("zlib.h").write_text("typedef struct { int total; } z_stream;")
    Path("a.c").write_text('#include "zlib.h"\n' + "".join(f"void {name}(z_stream *s) {{}}\n" for name in names))
    assert ("z_stream" in linked(Settings([Path("a.c")], jobs=1), quiet).program.specs.fields) == applies


def test_a_misspelt_family_is_compared_with_those_of_every_library(run):
    Path("a.c").write_text("void f(void) {}")
    Path("a.own").write_text("own(gobjet) void *make(void);")
    status, _, errors = run("check", "a.c", "--spec", "a.own")
    assert status == 2
    assert "did you mean 'gobject'" in errors


def test_a_spec_of_the_user_overrules_a_library_that_is_loaded_later(run):
    Path("a.c").write_text(LEAK + "char *g_strdup(const char *);\nvoid g(void) { g_strdup(0); }\n")
    Path("a.own").write_text("borrows g_malloc;")
    output = run("check", "a.c", "--spec", "a.own")[1]
    assert "g_strdup" in output
    assert "g_malloc" not in output


def test_an_edit_may_bring_in_a_library(run):
    Path("a.c").write_text("void f(void) {}")
    assert run("check", "a.c")[0] == 0
    Path("a.c").write_text(LEAK)
    assert [run("check", "a.c")[0] for _ in range(2)] == [1, 1]


@pytest.mark.parametrize("library", sorted(libraries.every()))
def test_each_library_loads_by_itself_and_can_be_found(library):
    specs = further(frozenset({library}), frozenset())
    files = set(map(str, libraries.files_of(library)))
    if (libraries.files_of(library)[0].parent / "library.toml").exists():
        assert specs.library.classes or specs.signatures
        return
    assert not specs.library.classes | specs.library.functions, "models need a library.toml"
    names = {place.name for place in specs.places if place.at.file in files and place.name.isidentifier()}
    assert not names & shipped_with(frozenset()).signatures.keys()
    assert [name for name in names if library not in libraries.with_functions({name})] == []


@pytest.mark.parametrize(("header", "status"), [("object.h", 1), ("pystats.h", 0)])
def test_a_header_tells_a_version_and_its_inline_functions_are_the_library_s(run, header, status):
    Path(header).write_text(
        "typedef struct { long count; } PyObject;\n"
        "typedef struct { PyObject *(*ml_meth)(PyObject *); } PyMethodDef;\n"
        "extern PyObject _Py_NoneStruct;\n"
        "PyObject *PyDict_New(void);\n"
        "static inline void Py_XDECREF(PyObject *op) {}\n"
    )
    Path("a.c").write_text(
        f'#include "{header}"\n'
        "static PyObject *f(PyObject *self) { Py_XDECREF(PyDict_New()); return &_Py_NoneStruct; }\n"
        "PyMethodDef method = {f};\n"
    )
    found, output, _ = run("check", "a.c")
    assert (found, "leak" in output) == (status, False)


@pytest.mark.parametrize(("flags", "count"), [((), 1), (("--no-system-header-prefix=boost/mine",), 2)])
def test_a_project_s_copy_of_a_library_is_modelled_and_not_checked(run, flags, count):
    Path("copy/boost").mkdir(parents=True)
    Path("copy/boost/config.hpp").write_text(
        "namespace boost { template <class T> struct scoped_ptr { scoped_ptr(T *); ~scoped_ptr(); }; }\n"
    )
    Path("copy/boost/mine.hpp").write_text("inline void careless() { new int; }\n")
    Path("a.cpp").write_text(
        "#include <boost/config.hpp>\n#include <boost/mine.hpp>\n"
        "void f() { careless(); boost::scoped_ptr<int> numbers(new int[2]); }\n"
    )
    _, output, _ = run("check", "a.cpp", "--", "-Icopy", *flags)
    assert (output.count(": warning: "), "mismatched-free" in output) == (count, True)
