"""What a unit holds, what things are called and where they are, and files that go wrong."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from lowered import lower_file, lower_source, printed, steps

from ownership.frontend.commands import CompileCommand
from ownership.frontend.unit import FailedFile, lower
from ownership.ir.operations import Assign, Branch, Call, End, Return, Store
from ownership.ir.printer import format_unit
from ownership.ir.types import TypeKind, plain_name


def write(folder, **files):
    for name, content in files.items():
        (folder / name.replace("_", ".")).write_text(content)


def test_inline_functions_of_headers_are_lowered_only_where_needed(tmp_path):
    write(
        tmp_path,
        lib_h="""
            static inline void deep(void) {}
            static inline void used(void) { deep(); }
            static inline void tabled(void) {}
            static inline void dead(void) {}
            static void unused(void) {}
            void exported(void) {}""",
        part_c="static void included(void) {}",
        main_c="""
            #include "lib.h"
            #include "part.c"
            void (*hook)(void) = tabled;
            static void own(void) { used(); if (0) dead(); }""",
    )
    names = {function.name for function in lower_file(tmp_path / "main.c").functions}
    from_header = {f"{name}@{tmp_path}/lib.h" for name in ("deep", "used", "tabled", "unused")}
    assert names == {*from_header, "exported", f"included@{tmp_path}/part.c", f"own@{tmp_path}/main.c"}


def test_system_functions_are_marked_and_library_wrappers_left_out(tmp_path):
    (tmp_path / "system").mkdir()
    write(
        tmp_path / "system",
        lib_h="""
            static inline void helper(void) {}
            extern inline __attribute__((gnu_inline)) void wrapper(void) {}
            void exported(void) {}""",
    )
    write(tmp_path, main_c="#include <lib.h>\nvoid f(void) { helper(); wrapper(); }")
    unit = lower_file(tmp_path / "main.c", "-isystem", "system")
    assert {plain_name(function.name): function.system for function in unit.functions} == {"f": False, "helper": True}
    assert "wrapper" in unit.declarations


def test_records_have_one_name_in_every_unit(tmp_path):
    write(
        tmp_path,
        lib_h="""
            typedef struct opaque Opaque;
            typedef struct { struct { int *p; } inner; } Outer;
            typedef struct { int n; } *Handle;""",
        a_c="""
            #include "lib.h"
            struct opaque { int n; };
            struct own { int n; };
            void f(Opaque *a, Outer *b, Handle c, struct own *d) {}""",
        b_c='#include "lib.h"\nvoid g(Opaque *a, Outer *b, Handle c) {}',
    )
    a, b = lower_file(tmp_path / "a.c"), lower_file(tmp_path / "b.c")
    assert a.declarations["f"].parameters[:3] == b.declarations["g"].parameters
    assert {"Outer", "Outer.inner"} < b.records.keys()
    assert {name.partition("@")[0] for name in a.records.keys() - b.records.keys()} == {"opaque", "own"}
    assert b.aliases == {"Opaque": "opaque", "Outer": "Outer"}


def test_private_records_are_the_same_if_their_members_are(tmp_path):
    bodies = {"a": "char *text;", "b": "char *text;", "c": "int number;"}
    for name, members in bodies.items():
        (tmp_path / f"{name}.c").write_text(f"struct item {{ {members} }}; void {name}(struct item *item) {{}}")
    a, b, c = (set(lower_file(tmp_path / f"{name}.c").records) for name in bodies)
    assert a == b != c


def test_local_records_with_one_tag_are_distinct():
    unit = lower_source("""
        void f(void) { struct s { int a; } x; }
        void g(void) { struct s { char *b; } x; }""")
    assert [list(record.members) for record in unit.records.values()] == [["a"], ["b"]]


def test_static_locals_are_unique_globals():
    unit = lower_source("""
        void f(void) {
            static char *p = "a";
            use(p);
            { static char *p; use(p); }
            { extern char *p; use(p); }
        }""")
    assert list(unit.globals) == [f"p@{unit.file}:f", f"p@{unit.file}:f@2", "p"]
    assert len(steps(unit.initialiser, Store)) == 2


def test_argument_types_look_through_casts():
    source = "void g(const Node *); void f(Node *n, void *v) { use((char *)n); g(n); g(v); use((Node *)v); use(&n); }"
    calls = steps(lower_source(source).functions[0], Call)
    spellings = [call.arguments[0].type.spelling for call in calls]
    assert spellings == ["Node *", "Node *", "const Node *", "Node *", "Node **"]


def test_parameter_types():
    variables = lower_source("void f(Pair a, char b[3], int c(void), _Atomic(int *) d) {}").functions[0].variables
    assert [type_.kind for type_ in variables.values()] == [TypeKind.RECORD, *[TypeKind.POINTER] * 3]
    assert [type_.is_data_pointer for type_ in variables.values()] == [False, True, False, True]


def test_locations():
    function = lower_source("""
        #define NEW() make()
        void f(Node *n, int x) {
            {
                void *p = NEW();
                n->next = p;
            }
            switch (x) {
            case 1: return;
            }
        }""").functions[0]

    def places(kind):
        return [step.at[1:] for step in steps(function, kind)]

    assert places(Call) == [(4, 19)]
    assert places(Assign) == [(4, 15)]
    assert places(Store) == [(5, 9)]
    assert places(End) == [(6, 5)]
    assert places(Branch) == [(8, 5)]
    assert places(Return) == [(8, 13), (10, 1)]


@pytest.mark.parametrize(
    "declaration",
    [
        "void die(void) __attribute__((noreturn));",
        "_Noreturn void die(void); void die(void);",
        "#include <stdnoreturn.h>\nnoreturn void die(void);",
        "[[noreturn]] void die(void);",
        "[[gnu::noreturn]] void die(void);",
        "extern void (*die)(void) __attribute__((noreturn));",
        "#define die __builtin_unreachable",
        "#define die __builtin_trap",
        "#define die __builtin_abort",
    ],
)
def test_paths_end_at_calls_that_never_return(declaration):
    assert printed(f"{declaration}\nvoid f(void) {{ die(); test(0); }}").endswith("stop")


def test_what_gcc_only_warns_about_is_accepted():
    source = "static n; int f(char *p) { int (*g)(int, int) = f; p = 1 + undeclared(); n = p; return; }"
    assert not lower_source(source, "-std=c99").skipped


@pytest.mark.parametrize("flag", ["-march=imaginary", "-std=gnu77", "-mimaginary", "-fimaginary"])
def test_flags_that_clang_rejects_are_left_out(flag):
    assert lower_source("void f(void) {}", flag).functions


def test_long_chains():
    chain = " else ".join(f"if (n == {number}) test({number});" for number in range(600))
    cases = "".join(f"case {number}:" for number in range(2000))
    assert not lower_source(f"void f(int n) {{ {chain} switch (n) {{ {cases} test(0); }} }}").skipped


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ("libclang.tree.MOST_NESTING", "it is nested more than 50 deep"),
        ("libclang.tree.MOST_NODES", "it has more than 50 statements and expressions"),
        ("lowering.units.MOST_BLOCKS", "it has more than 50 basic blocks"),
    ],
)
def test_a_function_past_a_limit_is_skipped(monkeypatch, limit, reason):
    monkeypatch.setattr(f"ownership.frontend.{limit}", 50)
    unit = lower_source(f"void deep(int n) {{ {'if (test(n)) test(0); else ' * 60}; }}\nvoid fine(void) {{}}")
    assert [(skipped.name, skipped.reason) for skipped in unit.skipped] == [("deep", reason)]
    assert [function.name for function in unit.functions] == ["fine"]


def test_stray_bytes(tmp_path):
    path = tmp_path / "café.c"
    path.write_bytes(b'/* \xe9 */ void f(char *p) { for (; p;) p = "\xff\xfe"; }')
    assert len(lower_file(path).functions) == 1


def test_the_working_directory_stays(tmp_path):
    write(tmp_path, a_c="int n;")
    before = Path.cwd()
    lower_file(tmp_path / "a.c")
    assert Path.cwd() == before


def test_a_build_folder_that_is_gone(tmp_path):
    write(tmp_path, a_c="int n;")
    assert not isinstance(lower(CompileCommand(str(tmp_path / "a.c"), str(tmp_path / "gone"), ())), FailedFile)


@pytest.mark.parametrize(
    ("name", "source", "reason", "hint"),
    [
        ("a.c", "int f(void) {\n  return 1 +;\n}", "a.c:2:13: expected expression", "-p BUILD"),
        ("a.c", '#include "absent.h"', "a.c:1:10: 'absent.h' file not found", "-I DIR"),
        ("a.c", "void f(void) { void g(void) {} }", "not allowed here", "nested functions"),
        ("a.cpp", "struct A { A(int); } a;", "no matching constructor", "-p BUILD"),
        ("a.c", None, "does not exist", "generated"),
    ],
)
def test_failed_files(tmp_path, name, source, reason, hint):
    if source:
        (tmp_path / name).write_text(source)
    failed = lower_file(tmp_path / name)
    assert reason in failed.reason
    assert hint in failed.hint


def test_a_libclang_that_cannot_be_loaded(tmp_path):
    write(tmp_path, a_c="int n;")
    script = "from ownership.frontend.unit import *; print(lower(CompileCommand('a.c', '.', ())))"
    environment = {**os.environ, "OWNERSHIP_LIBCLANG": str(tmp_path / "absent.so")}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "cannot load libclang" in run.stdout
    assert "OWNERSHIP_LIBCLANG" in run.stdout


def test_printing_a_unit():
    assert format_unit(lower_source("static Node *head; void f(void) {}")).splitlines() == [
        "struct node {next: struct node *, count: int}",
        "global head@t.c: Node *",
        "",
        "function $initialiser@t.c()",
        "  store ptr &::head@t.c, 0",
        "  return",
        "",
        "function f()",
        "  return",
    ]
