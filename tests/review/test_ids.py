"""What a warning's id survives, and what tells two apart."""

import re
from pathlib import Path

import pytest
from msgspec.structs import replace

import ownership
from ownership import Kind, Location, Rank, Warning
from ownership.findings.code import Code
from ownership.findings.identity import identified

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); void *realloc(void *, __SIZE_TYPE__);\n"
FIRST = """
static void first(int a, int b) {
    if (a) {
        char *p = malloc(sizeof "one two");
        *p = 0;
    }
    char *q = malloc(2);
    free(q);
    if (b) free(q);
}
void *in_use = (void *)first;
"""
SECOND = "void second(void) {\n    *(char *)malloc(3) = 0;\n}\n"


def warnings(source, file="a.c", encoding="utf-8", **options):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_bytes((PRELUDE + source).encode(encoding))
    result = ownership.check(file, jobs=1, **options)
    assert result.coverage.complete
    return result.warnings


def ids(source, file="a.c", **options):
    return {each.id: (each.function, each.kind) for each in warnings(source, file, **options)}


@pytest.mark.parametrize(
    ("source", "file"),
    [
        (SECOND + "\n\n/* moved; { */\n" + FIRST, "a.c"),
        ((FIRST + SECOND).replace("\n", "\r\n"), "a.c"),
        (" ".join((FIRST + SECOND).split()), "a.c"),
        ((FIRST + SECOND).replace("(", " (\n\t").replace("*p", "* p").replace("one two", 'one "\n"two'), "a.c"),
        ((FIRST + SECOND).replace("if (b) free(q);", "if (b) { // again\n free(q); }"), "a.c"),
        ((FIRST + SECOND).replace("*p = 0;", "*p = 0; if (b) return;").replace("int b", "int b, int c"), "a.c"),
        (FIRST + SECOND, "elsewhere/a.c"),
    ],
    ids=["moved", "crlf", "one line", "spread out", "braces", "other edits", "checkout"],
)
def test_ids_survive(source, file):
    before = ids(FIRST + SECOND)
    assert len(before) == 3
    assert all(re.fullmatch("[0-9a-f]{12}", each) for each in before)
    assert ids(source, file) == before


def test_ids_survive_another_encoding():
    source = 'void f(void) { char *p = malloc(sizeof "é"); }'
    assert ids(source) == ids(source, encoding="cp1252")


def test_only_a_private_function_is_known_by_its_file():
    assert ids(SECOND, "b.c") == ids(SECOND, "c.c")
    assert ids(FIRST, "b.c").keys().isdisjoint(ids(FIRST, "c.c"))


def test_ids_do_not_depend_on_options():
    source = FIRST + "void mystery(void *);\nvoid escape(void) { mystery(malloc(1)); }\n"
    assert ids(source, enable="leak").items() < ids(source).items() < ids(source, all=True).items()


OLD = "if (a) { char *p = malloc(1); *p = 0; }"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (OLD, "if (b) { char *p = malloc(1); *p = 0; }"),
        (OLD, "if (a) { char *p = malloc(2); *p = 0; }"),
        ("*(char *)malloc(1) = 0;", "*(char *)malloc(2) = 0;"),
        ("switch (a) case 1: { b++; *(char *)malloc(1) = 0; }", "switch (a) case 2: { b++; *(char *)malloc(1) = 0; }"),
    ],
)
@pytest.mark.parametrize("above", [True, False])
def test_a_like_warning_is_the_only_new_one(old, new, above):
    (known,) = ids(f"void f(int a, int b) {{\n{old}\n}}")
    found = warnings("void f(int a, int b) {{\n{}\n{}\n}}".format(*((new, old) if above else (old, new))))
    assert [each.at.line for each in found if each.id != known] == [3 if above else 4]


def test_an_exact_copy_above_is_the_new_one():
    (known,) = ids(f"void f(int a) {{\n{OLD}\n}}")
    assert [each.at.line for each in warnings(f"void f(int a) {{\n{OLD}\n{OLD}\n}}") if each.id != known] == [3]


def test_overloads_may_change_places():
    one, other = (f"void f({parameter}) {{ int *p = new int; }}\n" for parameter in ("int", "char *"))
    before, after = ({each.at.line: each.id for each in warnings(text, "a.cc")} for text in (one + other, other + one))
    assert before[2] == after[3] != before[3] == after[2]


def test_a_group_keeps_its_id_when_its_lead_changes():
    callee = "int rand(void);\nstatic int put(char *p) { if (rand()) return 0; free(p); return 1; }\n"
    callers = [f"void {name}(void) {{ put(malloc(1)); }}\n" for name in "fgh"]
    (before,), (after,) = (warnings(callee + "".join(each)) for each in (callers, callers[::-1]))
    assert (before.function, after.function, len(after.violations)) == ("f", "h", 3)
    assert before.id == after.id


def test_neither_rank_nor_places_in_a_message_count():
    def id_of(message, rank=Rank.CONFIRMED):
        warning = Warning(kind=Kind.LEAK, rank=rank, message=message, at=Location("/gone.c", 1, 1), function="f")
        return identified([warning], Code())[0].id

    assert id_of("'p' leaks unless 'g' takes it over", Rank.ESCAPE) == id_of("'p' leaks at this return")
    assert id_of("'n@/one/a.c:f' leaks") == id_of("'n@/two words/a.c:f' leaks") != id_of("'m' leaks")
    assert id_of("'/*@only@*/' is misplaced") != id_of("'/*@temp@*/' is misplaced")
    assert id_of("'B<(lambda at /one/a.cc:1:2)>.p' leaks") == id_of("'B<(lambda at /two/a.cc:3:4)>.p' leaks")


def test_no_two_warnings_share_an_id():
    one = Warning(kind=Kind.LEAK, rank=Rank.LIKELY, message="", at=Location("/one/a.c", 1, 1), function="main")
    alike = [one, replace(one, rank=Rank.ESCAPE), replace(one, at=Location("/two/a.c", 1, 1))]
    assert len({each.id for each in identified(alike, Code())}) == 3
