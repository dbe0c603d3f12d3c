"""A header that is parsed once gives the units that parsing it each time would."""

import pytest

from ownership.frontend import preambles
from ownership.frontend.commands import CompileCommand
from ownership.frontend.unit import lower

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
    monkeypatch.setattr(preambles, "_FEWEST_FILES", 1)
    (tmp_path / "common.h").write_text(COMMON + header)
    shared = preambles.Preambles()
    for number in range(3):
        file = tmp_path / f"{number}.{suffix}"
        file.write_text(f'/* A licence. */\n#include "common.h"\nvoid f{number}(void) {{ {body} }}\n')
        command = CompileCommand(str(file), str(tmp_path), ())
        assert lower(command, None, shared) == lower(command)
    assert any(shared._built.values()) == is_shared


def test_an_error_is_the_one_that_a_plain_parse_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(preambles, "_FEWEST_FILES", 1)
    (tmp_path / "common.h").write_text(COMMON)
    (file := tmp_path / "a.c").write_text('#include "common.h"\nint item;\n')
    command, shared = CompileCommand(str(file), str(tmp_path), ()), preambles.Preambles()
    assert {lower(command, None, shared) for _ in range(3)} == {lower(command)}
    assert "redefinition of 'item'" in lower(command).reason
