"""Files as people save and name them give the result of clean ones."""

import json
import os
from pathlib import Path

import pytest

from ownership.review import baseline

# Each NOTE ends a line that matters, or stands just before one.
PROJECT = {
    "include/heap.h": "// NOTE\nvoid *malloc(__SIZE_TYPE__); void free(void *);\n/*@only@*/ char *make(void);\n",
    "a.c": """#include "heap.h"
#define DROP(p) \\
    free(p)
void take(char *), show(const char *);
void lost(void) {
    show("NOTE"); // NOTE
    make();
}
void twice(char *p) {
    DROP(p); /* NOTE */
    take(p);
}
void known(void) {
    malloc(1);
}
void ignored(void) {
    // ownership-ignore[leak] NOTE
    malloc(1);
}
""",
    "my.own": "// NOTE\nvoid take(own char *p);\n",
    "ownership.toml": '# NOTE\nspec = [\n    "my.own",\n]\nbaseline = "baseline.json"\n',
    "compile_commands.json": '[\n    {"directory": ".", "file": "a.c", "command": "cc @flags"}\n]\n',
    "flags": "-Iinclude\n    -DUNUSED\n",
    "baseline.json": """{"version": 1, "warnings": [
    {"id": "2b83bb1ee36b", "file": "a.c", "function": "known", "kind": "leak", "rank": "confirmed", "message": "",
     "verdict": "bug", "note": "NOTE"}
]}
""",
}
FOUND = [("double-free", "twice", 11, "154957139332"), ("leak", "lost", 7, "96eba338f05f")]
SAVED = {
    "clean": lambda text: text.encode(),
    "byte order mark": lambda text: text.replace("NOTE", "café 表示").encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs and no last newline": lambda text: text.replace("    ", "\t").rstrip().encode(),
    "Latin-1": lambda text: text.replace("NOTE", "déjà libéré").encode("latin-1"),
    "Shift-JIS": lambda text: text.replace("NOTE", "解放は可能").encode("cp932"),  # its last byte is a backslash
}
LEAK = "void *malloc(__SIZE_TYPE__);\nvoid f(void) { malloc(1); }\n"


def found(report):
    assert not report["coverage"]["files_failed"]
    return sorted((each["kind"], each["function"], each["line"], each["id"]) for each in report["warnings"])


def files(report):
    assert not report["coverage"]["files_failed"]
    return sorted(each["file"] for each in report["warnings"])


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_every_kind_of_file(check, write, saved):
    for name, text in PROJECT.items():
        write(name, saved(text))
    assert found(check("--no-cache")) == FOUND


@pytest.mark.parametrize(("note", "encoding"), [("déjà libéré", "latin-1"), ("解放は可能", "cp932")])
def test_a_note_survives_its_encoding(write, note, encoding):
    write("baseline.json", PROJECT["baseline.json"].replace("NOTE", note).encode(encoding))
    assert [each.note for each in baseline.read(Path("baseline.json")).warnings] == [note]


def test_our_own_files_are_read_in_utf_16(check, write):
    for name, text in PROJECT.items():
        write(name, text.encode("utf-8" if name.endswith((".c", ".h")) else "utf-16"))
    assert found(check("--no-cache")) == FOUND


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("wide", ["a.c", "a.h"])
def test_source_in_utf_16_is_refused_with_its_cause(check, write, wide, encoding):
    for name, text in {"a.c": '#include "a.h"\n', "a.h": "int n;\n"}.items():
        write(name, text.encode(encoding if name == wide else "utf-8"))
    report = check("--no-cache")
    [failed] = report["coverage"]["files_failed"]
    assert (report["status"], failed["hint"]) == (3, "save it as UTF-8")
    assert wide in failed["reason"] and "UTF-16" in failed["reason"]


@pytest.mark.parametrize("name", ["my café\t字".encode(), b"caf\xe9"])
def test_a_project_in_an_oddly_named_folder_with_the_cache_on(check, write, run, monkeypatch, name):
    for file, text in PROJECT.items():
        write(name + b"/" + file.encode(), text)
    monkeypatch.chdir(name)
    monkeypatch.delenv("OWNERSHIP_RUNS")
    assert found(check("--keep-runs=1")) == found(check()) == FOUND
    assert run("triage", FOUND[0][-1], "--as", "bug")[0] == 0
    assert found(check()) == FOUND[1:]


def test_a_baseline_keeps_a_name_that_is_not_utf_8(check, write):
    write(b"caf\xe9.c", LEAK)
    check("--no-cache", "--write-baseline", "baseline.json")
    [entry] = json.loads(Path("baseline.json").read_text("utf-8"))["warnings"]
    assert os.fsencode(entry["file"]) == b"caf\xe9.c"
    assert check("--no-cache", "--baseline", "baseline.json")["status"] == 0


def test_every_kind_of_file_may_be_a_link(check, write):
    for name, text in PROJECT.items():
        write(f".store/{name}", text)
    for name in os.listdir(".store"):
        Path(name).symlink_to(f".store/{name}")
    assert found(check("--no-cache")) == FOUND


def test_a_link_gives_its_language_and_its_neighbours(check, write):
    write("store/1234", '#include "near.h"\nvoid f(void) { int class; malloc(1); }\n')
    write("src/near.h", "void *malloc(__SIZE_TYPE__);\n")
    for name in ("a.c", "again.c"):
        Path("src", name).symlink_to("../store/1234")
    Path("src/loop").symlink_to(".")
    assert files(check("--no-cache", "src")) == files(check("--no-cache", "src/a.c")) == ["store/1234"]


def test_upper_case_extensions(check, write):
    write("OLD.C", "void *malloc(__SIZE_TYPE__);\nvoid old(void) { char *new = malloc(1); }\n")
    for number, name in enumerate(["NEW.C", "A.CPP", "B.Cxx"]):
        write(name, f"void f{number}() {{ new int; }}\n")
    assert files(check("--no-cache")) == ["A.CPP", "B.Cxx", "NEW.C", "OLD.C"]
