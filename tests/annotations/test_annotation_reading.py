"""Which declaration a mark belongs to, and what it comes to in the spec language."""

import codecs

import pytest
from annotated import program_of, signature_of, words_of

from ownership import check
from ownership.driver.settings import Settings
from ownership.driver.spec_show import look_up
from ownership.report.entries import render
from ownership.spec.loader import load

PLACES = {
    "extern /*@only@*/ char *f(/*@null@*/ char *a, char *b);": {-1: "only", 0: "null"},
    "/*@only@*/\nextern\nchar *f(char /*@null@*/ *a, char * /*@temp@*/ b) { return a; }": {
        -1: "only",
        0: "null",
        1: "temp",
    },
    "void f(char * /*@null@*/, /*@ only out @*/ void *);": {0: "null", 1: "only out"},
    "/*@null@*/ __attribute__((cold)) char *f(void);": {-1: "null"},
    "#define API\n/*@null@*/ API char *f(void);": {-1: "null"},
    "#define P(list) list\nchar *f P((/*@null@*/ char *a, char *b));": {0: "null"},
    "#define DECLARE(name) char *name(char *p)\n/*@null@*/ DECLARE(f);": {-1: "null"},
    "#ifdef LINT\n#define MAYBE /*@null@*/\n#else\n#define MAYBE\n#endif\nvoid f(MAYBE char *a);": {0: "null"},
    "int f(a, b) /*@null@*/ char *a; char *b; { return 0; }": {0: "null"},
    "/*@nullwhentrue@*/ int f(/*@nonnull@*/ char *a);": {-1: "truenull", 0: "notnull"},
    "void f(/*@only@*/ char *a, char *b);\nvoid f(char *a, /*@null@*/ char *b) {}": {0: "only", 1: "null"},
    "typedef /*@null@*/ struct { /*@only@*/ char *p; } *t;\nvoid f(t a, /*@notnull@*/ t b, t *c);": {
        0: "null",
        1: "notnull",
    },
    "void f(char *a, int n, char *b) __attribute__((nonnull));": {0: "notnull", 2: "notnull"},
    "[[gnu::nonnull(2)]] void f(char *a, char *b);": {1: "notnull"},
    "void f(char *a, char *b __attribute__((nonnull)));": {1: "notnull"},
    "__attribute__((returns_nonnull)) char *f(void);": {-1: "notnull"},
    "char *_Nullable f(char *_Nullable *_Nonnull a, char *_Nonnull *b, void (*_Nonnull c)(char *_Nullable));": {
        -1: "null",
        0: "notnull",
        2: "notnull",
    },
    "typedef char *_Nonnull text;\nvoid f(text a);": {0: "notnull"},
    "#pragma clang assume_nonnull begin\nvoid f(char *a);\n#pragma clang assume_nonnull end": {0: "notnull"},
}

MEANINGS = {
    "void f(/*@only@*/ char *p);": "void f(own char *p) { p is freed; }",
    "void f(/*@keep@*/ char *p);": "void f(own char *p) { p is kept; }",
    "void f(/*@temp@*/ /*@null@*/ char *p);": "void f(char *p) requires (p is nullable);",
    "void f(/*@out@*/ /*@only@*/ void *p);": "void f(void *p) requires (p is undefined) { free p; p is freed; }",
    "void f(/*@shared@*/ char *p, char *q, const int *r);": "void f(char *p, char *q, int *r) { escape p; escape q; }",
    "/*@only@*/ /*@notnull@*/ char *f(void);": "own char *f(void) when (return != 0);",
    "/*@observer@*/ /*@null@*/ char *f(void);": "char *f(void) { return is nullable; return is readonly; }",
    "char *f(/*@returned@*/ /*@unique@*/ char *p);": "char *f(char *p) requires (p is unique) { return = p; }",
    "/*@falsenull@*/ int f(char *p);": "int f(char *p) when (return != 0 && p != 0) { } when (return == 0) { }",
    "__attribute__((ownership_returns(malloc))) void *f(void);": "own(heap) blank void *f(void);",
}


def used(source):
    """Attributes are read from the functions that a program uses."""
    return source + "\nvoid *user(void) { return (void *)f; }\n"


@pytest.mark.parametrize("source", PLACES)
def test_a_mark_finds_its_declaration(tmp_path, source):
    assert words_of(program_of(tmp_path, used(source))) == PLACES[source]


@pytest.mark.parametrize("source", MEANINGS)
def test_annotations_read_as_a_spec(tmp_path, source):
    program = program_of(tmp_path, used(source))
    assert signature_of(program) == MEANINGS[source]
    (tmp_path / "a.own").write_text(MEANINGS[source])
    assert load([tmp_path / "a.own"]).signatures["f"] == program.spec("f")


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
def test_a_file_as_another_system_saves_it(tmp_path, ending):
    lines = [b"#define NEW /*@only@*/", b"/* caf\xe9 */", b"NEW char *f(\t/*@null@*/", b"\tchar *p);"]
    assert words_of(program_of(tmp_path, codecs.BOM_UTF8 + ending.join(lines))) == {-1: "only", 0: "null"}


def test_code_with_no_marks_has_no_annotations(tmp_path):
    program = program_of(tmp_path, "struct s { char *p; } g;\nchar *f(char *p) { return g.p = p; }")
    assert (program.annotated.contracts, program.annotated.fields) == ({}, {})


def test_implicit_annotations_fill_in_what_is_not_said(tmp_path):
    source = "#include <stdlib.h>\nchar *f(char *a, /*@only@*/ /*@null@*/ char *b, int n) { return getenv(a); }"
    program = program_of(tmp_path, source, implicit_annotations=True)
    assert words_of(program) == {-1: "only notnull in", 0: "temp notnull in", 1: "only null in"}
    assert not program.states_ownership("getenv")


def test_a_spec_wins_over_an_annotation(tmp_path):
    (tmp_path / "a.own").write_text("borrows f;\nfields s { ref char *p; };")
    (tmp_path / "a.h").write_text("struct s { /*@only@*/ char *p, *q; };")
    source = '#include "a.h"\nstruct s g;\nvoid f(/*@only@*/ char *p);\nvoid h(void) { f(g.p); }'
    program = program_of(tmp_path, source, specs=[tmp_path / "a.own"])
    assert program.contract("f") is None and not program.spec("f").outcomes[0].effects
    assert [(each.name, each.mode.share) for each in program.specs.fields["s"].members] == [("p", False), ("q", True)]


def test_each_program_of_a_build_keeps_its_own_annotations(tmp_path):

    (tmp_path / "one.c").write_text("void free(void *);\nvoid f(/*@only@*/ char *p) { free(p); }")
    (tmp_path / "two.c").write_text("void f(/*@temp@*/ char *p) {}")
    assert not check(tmp_path, jobs=1, all=True).warnings


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("f", "own(heap) char *f(char *p) requires (p is nullable);"),
        ("s", "own char *name : nullable;"),
        ("g", "ref char *g : readonly;"),
    ],
)
def test_spec_show_says_that_they_are_annotations(tmp_path, name, shown):
    (tmp_path / "a.c").write_text(
        "char *strdup(const char *);\n"
        "struct s { /*@only@*/ /*@null@*/ char *name; };\n"
        "/*@observer@*/ char *g;\n"
        'char *f(/*@null@*/ char *p) { return strdup("a"); }\n'
    )
    text = render(look_up(name, Settings([tmp_path / "a.c"], jobs=1))[0])
    assert text.startswith(f"// {name}: from its annotations, at ") and shown in text
