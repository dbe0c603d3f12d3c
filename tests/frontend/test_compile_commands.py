"""Finding a program's files and flags."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from ownership.frontend.commands import InputError, find_inputs
from ownership.frontend.unit import FailedFile, lower


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    create("src/a.c", "src/b.c")


def create(*names, content=""):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)


def database(*entries, at="build/compile_commands.json"):
    create(at, content=json.dumps([{"directory": str(Path("build").absolute()), **entry} for entry in entries]))


def entry(name, command="cc"):
    return {"file": f"../{name}", "command": f"{command} -c ../{name}"}


def find(*paths, build=None, flags=()):
    return find_inputs([Path(path) for path in paths], build and Path(build), flags)


def files(inputs):
    return [str(Path(command.file).relative_to(Path.cwd())) for command in inputs.commands]


def flags_of(command):
    database(entry("src/a.c", command))
    return " ".join(find().commands[0].flags).replace(f"{Path.cwd()}/", "/")


def test_folders_are_searched():
    create("src/deep/c.cpp", "src/a.h", "src/start.S", ".git/x.c", "build/CMakeFiles/probe.c")
    inputs = find(".", "src/a.c")
    assert files(inputs) == ["src/a.c", "src/b.c", "src/deep/c.cpp"]
    assert inputs.report_under == ()


def test_headers_are_found_without_a_database():
    create("include/api.h", "util/error.h", content="typedef int mine;")
    create("stddef.h", content="#error hides the system header")
    create("src/a.c", content='#include <stddef.h>\n#include <api.h>\n#include "error.h"\nmine n;')
    assert not isinstance(lower(find(".").commands[0]), FailedFile)


def test_a_guessed_header_is_not_a_system_header():
    create("lib/single.h", content="void defined(void) {}")
    create("src/a.c", content="#include <single.h>")
    assert [function.system for function in lower(find(".").commands[0]).functions] == [False]


def test_given_flags_come_before_guesses():
    create("include/api.h", content="#error the wrong one")
    create("right/api.h")
    create("src/a.c", content='#include "api.h"')
    assert not isinstance(lower(find(".", flags=["-Iright"]).commands[0]), FailedFile)


@pytest.mark.parametrize("at", ["compile_commands.json", "build/compile_commands.json"])
@pytest.mark.parametrize("path", [".", "src", "src/a.c", "src/a.h"])
def test_a_database_is_found_and_paths_narrow_the_report(at, path):
    create("src/a.h", "lib/c.c")
    database(entry("src/a.c"), entry("lib/c.c"), at=at)
    inputs = find(path)
    assert files(inputs) == ["src/a.c", "lib/c.c", *[path] * path.endswith(".h")]
    assert inputs.report_under == (str(Path(path).resolve()),)


@pytest.mark.parametrize("build", ["out", "out/compile_commands.json"])
def test_a_named_database(build):
    database(entry("src/a.c", "cc -DA"), at="out/compile_commands.json")
    assert [command.flags for command in find(build=build, flags=["-DB"]).commands] == [("-D", "A", "-D", "B")]


def test_a_named_file_that_the_database_lacks_borrows_its_neighbours_flags():
    database(entry("lib/c.c", "cc -DFAR"), entry("src/a.c", "cc -DNEAR"))
    inputs = find("src/b.c", build="build")
    assert files(inputs)[-1] == "src/b.c"
    assert inputs.commands[-1].flags == ("-D", "NEAR")


def test_a_database_that_covers_no_path_is_not_used():
    database(entry("src/a.c"))
    assert files(find("src/b.c")) == ["src/b.c"]


def test_each_distinct_command_is_kept_and_other_languages_are_named():
    others = [entry("start.S"), entry("x.f90"), entry("y.c", "cc -x assembler-with-cpp"), entry("all.h")]
    database(entry("src/a.c", "cc -DFIRST"), entry("src/../src/a.c"), entry("src/a.c", "cc -Wall"), *others)
    inputs = find()
    assert [command.flags for command in inputs.commands] == [("-D", "FIRST"), ()]
    assert [Path(each.file).name for each in inputs.unlisted] == ["b.c", "start.S", "x.f90", "y.c"]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (
            "ccache gcc -O2 -g -Wall -Werror -fconserve-stack -mno-fp-ret-in-387 -o a.o -std=c99",
            "-O2 -mno-fp-ret-in-387 -std=c99",
        ),
        ("icx -xHost -qopenmp -xc", "-march=native -fopenmp -x c"),
        ("cc -Xclang -load -Xclang x.so -Xclang -fplugin=y -Xclang -fno-pch-timestamp", ""),
        ("cc -Xclang -target-feature -Xclang +avx2 -Xclang -fwchar-type=short", "-mavx2 -Xclang=-fwchar-type=short"),
        ("cc -DA=it's", "-D A=it's"),
        ("cc -I/o'brien/a -I/o'brien/b '-DC=d e'", "-I /o'brien/a -I /o'brien/b -D C=d e"),
        ("cc -DA='b c' -DD='e f'", "-D A=b c -D D=e f"),
        ("cc -MD -MF -Ia.d -MT -Da.o -fplugin=x.so", ""),
        ("cc -I. -I ../inc -isystem ../sys --sysroot=../root", "-I /build -I /inc -isystem /sys --sysroot /root"),
        ("cc '-DNAME=\"a b\"' -U X -Wp,-D_FORTIFY_SOURCE=2,-DY,-MD,a.d", '-D NAME="a b" -U X -D Y'),
        ("cc -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h", "-include a.h"),
        ("cc --std c99 -fPIC -ffast-math -fplan9-extensions", "-std=c99 -fPIC -ffast-math -fms-extensions"),
        ("env A=b ccache g++ -funsigned-char", "-x c++ -funsigned-char"),
    ],
)
def test_flags_are_cleaned(command, expected):
    assert flags_of(command) == expected


def test_arguments_and_response_files():
    create("build/outer.rsp", content="-DA\r\n@inner.rsp")
    create("build/inner.rsp", content="'-DB=1 2'")
    database({"file": "../src/a.c", "arguments": ["cc", "@outer.rsp", "-DC=it's"]})
    assert find().commands[0].flags[1::2] == ("A", "B=1 2", "C=it's")


def test_a_precompiled_header_of_another_compiler_is_not_used():
    create("build/all.h", content="typedef int mine;")
    create("build/all.h.gch", "build/all.h.pch", content="not for Clang")
    create("src/a.c", content="mine n;")
    database(entry("src/a.c", "cc -include all.h"))
    assert not isinstance(lower(find().commands[0]), FailedFile)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings(encoding):
    text = json.dumps([{"directory": ".", "file": "src/a.c", "command": "cc"}], indent=1).replace("\n", "\r\n")
    Path("compile_commands.json").write_bytes(text.encode(encoding))
    assert files(find()) == ["src/a.c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[{", r"json:1:3: not valid JSON"),
        ("{}", "expected a list"),
        ("[]", "lists no C"),
        ("[1]", "entry 1: expected an object"),
        ('[{"directory": "."}]', "'file' is missing"),
        ('[{"directory": 1}]', "'directory' must be a string"),
        ('[{"directory": ".", "file": "a.c"}]', "neither 'arguments' nor 'command'"),
        ('[{"directory": ".", "file": "a.c", "arguments": "cc"}]', "must be a list of strings"),
        ('[{"directory": ".", "file": "a.c", "command": ""}]', "command is empty"),
        ('[{"directory": ".", "file": "a.c", "command": "cc \\""}]', "no closing quotation"),
        ('[{"directory": ".", "file": "a.c", "command": "cc @absent"}]', "cannot read .*absent"),
        ('[{"directory": ".", "file": "a.c", "command": "cc @loop"}]', "includes itself"),
    ],
)
def test_malformed_databases(content, message):
    create("loop", content="@loop")
    create("compile_commands.json", content=content)
    with pytest.raises(InputError, match=message):
        find(build=".")


@pytest.mark.parametrize(
    ("paths", "build", "message"),
    [
        (["absent.c"], None, "absent.c: no such file"),
        (["docs/notes.txt"], None, "not a C or C"),
        (["docs"], None, "no C or C.. source files"),
        (["api"], None, "to check headers by themselves"),
        (["api/api.own"], None, "with --spec"),
        (["src", "api/db.json"], None, "with -p"),
        ([], "absent", "absent: no such file"),
        ([], "docs", "has no compile_commands.json"),
    ],
)
def test_unusable_paths(paths, build, message):
    create("docs/notes.txt", "api/api.h", "api/api.own", "api/db.json")
    with pytest.raises(InputError, match=message):
        find(*paths, build=build)


def test_a_folder_without_code_cannot_narrow_a_build():
    create("docs/notes.txt", "api/api.h")
    database(entry("src/a.c"))
    assert files(find("api", build="build")) == ["src/a.c"]
    with pytest.raises(InputError, match=r"no C or C.. files in .*docs"):
        find("docs", build="build")


def test_a_folder_reports_on_the_files_that_it_links_to():
    create("shared/c.c")
    Path("src/c.c").symlink_to("../shared/c.c")
    database(entry("src/a.c"), entry("src/c.c"))
    assert str(Path("shared/c.c").resolve()) in find("src").report_under


@pytest.mark.parametrize(
    ("name", "content", "hint"),
    [
        ("OLD.C", b"int class; oops", "-- -x c"),
        ("wide.c", "int n;".encode("utf-16"), "save it as UTF-8"),
        ("needy.c", b'#include "config.h"', "a generated header"),
    ],
)
def test_hints_name_the_fix(name, content, hint):
    Path(name).write_bytes(content)
    assert hint in lower(find(name).commands[0]).hint


def test_an_error_in_the_flags_has_no_line():
    assert lower(find("src/a.c", flags=["-include", "absent.h"]).commands[0]).reason == "'absent.h' file not found"


def test_finding_inputs_does_not_load_clang():
    script = "import sys, ownership.frontend.commands; sys.exit(any('clang' in name for name in sys.modules))"
    subprocess.run([sys.executable, "-c", script], check=True)
