"""Each example in the docs draws the warning that it is marked with, and nothing else."""

import re
from pathlib import Path

import pytest

import ownership

DOCS = Path(__file__).resolve().parents[2] / "docs"
HEADERS = "".join(f"#include <{name}.h>\n" for name in ("stdio", "stdlib", "string", "unistd"))


@pytest.mark.parametrize("kind", [kind for kind in ownership.Kind if kind != "lost-release"])  # it needs a baseline
def test_example(tmp_path, kind):
    page, spec = (DOCS / "kinds" / f"{kind}.md").read_text(), tmp_path / "example.own"
    spec.write_text("".join(re.findall(r"```own\n(.*?)```", page, re.S)))
    [example] = re.findall(r"```c\n(.*?)```", page, re.S)
    source = HEADERS + example
    (tmp_path / "example.c").write_text(source)
    [marked] = [number for number, line in enumerate(source.splitlines(), 1) if line.endswith(f"// {kind}")]
    warnings = ownership.check(tmp_path, specs=spec, all=True).warnings
    assert [(each.kind, each.rank, each.function, each.at.line) for each in warnings] == [
        (kind, "confirmed", "wrong", marked)
    ]


def test_the_kinds_are_listed_in_their_order():
    assert re.findall(r"\d\. \[.*\]\(kinds/(.*)\.md\)", (DOCS / "warnings.md").read_text()) == list(ownership.Kind)


def test_the_example_of_simulation(tmp_path):
    [example] = re.findall(r"```c\n(.*?)```", (DOCS / "internals/simulation.md").read_text(), re.S)
    source = HEADERS + example
    (tmp_path / "example.c").write_text(source)
    [marked] = [number for number, line in enumerate(source.splitlines(), 1) if line.endswith("// use-after-free")]
    assert [(each.kind, each.at.line) for each in ownership.check(tmp_path).warnings] == [("use-after-free", marked)]


def test_the_cpp_example(tmp_path):
    [example] = re.findall(r"```cpp\n(.*?)```", (DOCS / "cpp.md").read_text(), re.S)
    source = "#include <map>\n#include <vector>\nstruct Item {};\n" + example
    (tmp_path / "example.cpp").write_text(source)
    [marked] = [number for number, line in enumerate(source.splitlines(), 1) if line.endswith("// leak")]
    assert [(each.kind, each.at.line) for each in ownership.check(tmp_path).warnings] == [("leak", marked)]
