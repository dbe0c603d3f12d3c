"""A header that is parsed once gives the units that parsing it each time would."""

import pytest
from msgspec.structs import replace

from ownership.frontend import unit
from ownership.frontend.commands import CompileCommand
from ownership.frontend.preambles import building
from ownership.frontend.preambles.keeping import Preambles
from ownership.frontend.preambles.planning import FEWEST_SHARERS, plan
from ownership.frontend.unit import lower
from ownership.spec.loader import load

COMMON = """#include <stdlib.h>
typedef struct item { char *name; } item;
static inline void drop(item *it) { free(it->name); free(it); }
static inline void tidy(item **it) { drop(*it); }
#define NEW() ((item *)malloc(sizeof(item)))
"""


@pytest.mark.parametrize(
    ("suffix", "header", "body", "is_shared"),
    [
        ("c", "", "drop(NEW());", True),
        ("c", "", "item *it __attribute__((cleanup(tidy))) = NEW();", True),
        (
            "c",
            "int count; static const int sizes[] = {1, 2}; void *exported(void) { return NEW(); }",
            "count = *sizes;",
            True,
        ),
        ("c", "void keep(/*@only@*/ item *it);", "keep(NEW());", False),
        ("cpp", "template <class T> struct Box { T *p = new T; ~Box() { delete p; } };", "Box<int> box;", True),
    ],
)
def test_the_units_are_the_same(tmp_path, monkeypatch, suffix, header, body, is_shared):
    monkeypatch.setattr(building, "_FEWEST_FILES", 1)
    (tmp_path / "common.h").write_text(COMMON + header)
    shared = Preambles()
    for number in range(3):
        file = tmp_path / f"{number}.{suffix}"
        file.write_text(f'/* A licence. */\n#include "common.h"\nvoid f{number}(void) {{ {body} }}\n')
        command = CompileCommand(str(file), str(tmp_path), ())
        assert lower(command, preambles=shared) == lower(command)
    assert any(shared._first_headers.values()) == is_shared


def test_an_error_is_the_one_that_a_plain_parse_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(building, "_FEWEST_FILES", 1)
    (tmp_path / "common.h").write_text(COMMON)
    (file := tmp_path / "a.c").write_text('#include "common.h"\nint item;\n')
    command, shared = CompileCommand(str(file), str(tmp_path), ()), Preambles()
    assert {lower(command, preambles=shared) for _ in range(3)} == {lower(command)}
    assert "redefinition of 'item'" in lower(command).reason


STORE = """#ifndef STORE_H
#define STORE_H
#include <string>
#include <vector>
struct Store {
    std::vector<std::string *> names;
    ~Store() { for (auto *each : names) delete each; }
};
#endif
"""


def project(folder, heads, flags=()):
    """A file for each head, and its command."""
    (folder / "store.h").write_text(STORE)
    commands = []
    for number, head in enumerate(heads):
        (file := folder / f"{number}.cpp").write_text(f"{head}\nint f{number}() {{ return {number}; }}\n")
        commands.append(CompileCommand(str(file), str(folder), flags))
    return commands


def parsed(command, shared, monkeypatch):
    """The library headers that each parse of a file began with. The unit must be that of a plain parse."""
    began, tree, library = [], unit.Tree, lambda paths: load().library
    with monkeypatch.context() as patch:
        patch.setattr(unit, "Tree", lambda *given: began.append(given[-2].library if given[-2] else ()) or tree(*given))
        quick = lower(command, library, shared)
    plain = lower(command, library)
    assert replace(quick, read=()) == replace(plain, read=())
    assert set(quick.read) == set(plain.read)
    return began


def test_the_definitions_in_a_first_header_are_listed_without_a_second_parse(tmp_path, monkeypatch):
    monkeypatch.setattr(building, "_FEWEST_FILES", 1)
    commands, shared = project(tmp_path, ['#include "store.h"'] * 3), Preambles()
    assert [len(parsed(command, shared, monkeypatch)) for command in commands] == [1, 1, 1]
    assert any(shared._first_headers.values())


def test_files_share_the_library_headers_that_enough_of_them_include(tmp_path):
    heads = ['#include "store.h"\n#include <map>'] * FEWEST_SHARERS + [
        '#include "store.h"\n#include <set>'
    ] * FEWEST_SHARERS
    commands = project(tmp_path, [*heads[:-1], '#include "store.h"', "#include <deque>"])
    planned = plan(commands)
    assert planned[commands[0]] == ("string", "vector", "map")
    assert planned[commands[-2]] == planned[commands[-3]] == ("string", "vector")
    assert commands[-1] not in planned


@pytest.mark.parametrize(
    ("head", "shared"),
    [
        ("#include <map>", ("map",)),
        ("\ufeff#  include<map> // why\r", ("map",)),
        ("#pragma once\n#ifndef G\n#define G\n#include <map>\n#endif", ("map",)),
        ("#ifndef G\n#define G\n#else\n#include <map>\n#endif", None),
        ("#ifndef G\n#define G\n#endif\n#ifdef X\n#include <map>\n#endif", None),
        ("#if 0\n#include <map>\n#endif", None),
        ("/*\n#include <map>\n*/", None),
        ("// joined \\\n#include <map>", None),
        ('const char *glob = "/*";\n#include <map>\n/* */', ("map",)),
        ('const char *text = R"x(\n#include <map>\n)x";', None),
        pytest.param("#include <map>\n" + "/* " * 100_000, ("map",), id="open comments"),
        ("#include <stdio.h>", None),
        ("#define NAME <set>\n#include NAME\n#include <map>", None),
    ],
)
def test_only_a_header_that_is_certainly_included_is_planned(tmp_path, head, shared):
    commands = project(tmp_path, [head] * FEWEST_SHARERS)
    assert plan(commands).get(commands[0]) == shared


def test_a_header_of_the_program_is_not_taken_for_the_librarys(tmp_path):
    (tmp_path / "map").write_text("struct map;")
    assert plan(project(tmp_path, ["#include <map>"] * FEWEST_SHARERS, ("-I", str(tmp_path)))) == {}


USE = '#include "store.h"\nvoid use() { Store store; store.names.push_back(new std::string("a")); }'


@pytest.mark.parametrize(
    ("head", "began"),
    [
        (USE, [("string", "vector")]),
        (f"#define OURS 1\n{USE}", [("string", "vector")]),
        (f"{USE}\n#define size 1", [("string", "vector")]),
        (f"#define _GLIBCXX_ASSERTIONS\n{USE}", [()]),
        (f"#ifndef _GLIBCXX_VECTOR\nvoid early() {{}}\n#endif\n{USE}", [()]),
        ('#if 0\n#include "store.h"\n#endif', [("string", "vector"), ()]),
    ],
)
def test_library_headers_come_first_only_where_that_changes_nothing(tmp_path, monkeypatch, head, began):
    commands = project(tmp_path, [head] * FEWEST_SHARERS)
    assert parsed(commands[0], Preambles(plan(commands)), monkeypatch) == began


def test_a_program_that_hides_a_header_of_the_library_is_parsed_plainly(tmp_path, monkeypatch):
    (tmp_path / "alloca.h").write_text("#pragma once\nvoid *ours() { return new int; }\n")
    commands = project(
        tmp_path, [f"#include <alloca.h>\n{USE}\n#include <cstdlib>"] * FEWEST_SHARERS, ("-I", str(tmp_path))
    )
    assert parsed(commands[0], Preambles(plan(commands)), monkeypatch) == [()]
