"""The command and the Python API, end to end."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import ownership
from ownership.spec.loader import load

COMMAND = [sys.executable, "-m", "ownership"]
EXAMPLE = Path(__file__).parents[2] / "examples" / "stack"
PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *);\n"
SOURCES = {
    "clean.c": "char *make(void) { return malloc(1); }\nvoid clean(void) { free(make()); }\n",
    "leak.c": "static void leak(void) {\n    char *p = malloc(1);\n    *p = 0;\n}\nvoid run(void) { leak(); }\n",
    "escape.c": "void mystery(void *);\nvoid escape(void) { mystery(malloc(1)); }\n",
    "broken.c": '#include "missing.h"\n',
    "flagged.c": "#ifndef WANTED\n#error no flag\n#endif\n",
}


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    for name, source in SOURCES.items():
        (tmp_path / name).write_text(PRELUDE + source)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TERM", "xterm")
    for name in ("NO_COLOR", "OWNERSHIP_DEBUG"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("clean.c", 0),
        ("clean.c --no-cache", 0),
        ("leak.c", 1),
        ("escape.c", 0),
        ("escape.c --all", 1),
        ("broken.c", 3),
        ("broken.c clean.c", 3),
        ("broken.c leak.c", 1),
        ("flagged.c", 3),
        ("flagged.c -- -DWANTED", 0),
        ("leak.c --exit-zero", 0),
        ("broken.c --exit-zero", 0),
        ("absent.c --exit-zero", 2),
        ("clean.c -p absent", 2),
        ("clean.c --spec absent.own", 2),
        ("clean.c --format yaml", 2),
        ("clean.c -j0", 2),
        ("clean.c --nonsense", 2),
    ],
)
def test_exit_status(run, arguments, status):
    found, _, errors = run("check", "-j1", *arguments.split())
    assert found == status
    assert "internal error" not in errors


def test_results_and_summary_go_to_different_streams(run):
    _, output, errors = run("check", "-j1", "leak.c", "escape.c")
    assert output.startswith("leak.c:")
    assert "[leak, confirmed]" in output
    assert "Analysed 3 functions in 2 files." in errors
    assert errors.endswith("1 warning shown; --all would show 1 more.\n")
    assert "\x1b" not in output + errors


def test_a_file_that_does_not_parse_is_named(run):
    _, output, errors = run("check", "broken.c", "--format", "json")
    (failed,) = json.loads(output)["coverage"]["files_failed"]
    assert failed["file"] == "broken.c"
    assert "missing.h" in failed["reason"]
    assert "broken.c: error: not analysed" in errors
    assert f"hint: {failed['hint']}" in errors


def test_a_missing_path_is_named(run):
    _, output, errors = run("check", "absent.c")
    assert not output
    assert errors.startswith("ownership: error: ")
    assert "absent.c" in errors


def test_a_bad_spec_is_placed(run):
    Path("bad.own").write_text("\nvoid f(own char *p;\n")
    status, _, errors = run("check", "clean.c", "--spec", "bad.own")
    assert status == 2
    assert errors.startswith("bad.own:2:19: error: ")


def test_output_replaces_a_file_through_its_link(run):
    Path("real.json").write_text("old")
    Path("real.json").chmod(0o600)
    Path("out.json").symlink_to("real.json")
    assert run("check", "leak.c", "--format", "json", "-o", "out.json")[:2] == (1, "")
    assert len(json.loads(Path("real.json").read_text())["warnings"]) == 1
    assert Path("real.json").stat().st_mode & 0o777 == 0o600
    assert {file.name for file in Path().iterdir()} == {*SOURCES, "real.json", "out.json"}


def test_a_failed_run_keeps_the_old_output(run):
    Path("out.txt").write_text("old")
    assert run("check", "absent.c", "-o", "out.txt")[0] == 2
    assert Path("out.txt").read_text() == "old"


@pytest.mark.parametrize("output", ["absent/out.txt", ".", "clean.c/out.txt"])
def test_an_unwritable_output_is_refused_first(run, output):
    status, _, errors = run("check", "absent.c", "-o", output)
    assert status == 2
    assert f"cannot write {output}" in errors


def test_paths_narrow_a_build_and_keep_ids(run, tmp_path):
    Path("user.c").write_text("char *make(void);\nvoid user(void) { *make() = 0; }\n")
    Path("out").mkdir()
    files = ["clean.c", "leak.c", "user.c"]
    entries = [{"directory": str(tmp_path), "file": file, "arguments": ["cc", "-c", file]} for file in files]
    Path("out/compile_commands.json").write_text(json.dumps(entries))
    whole = json.loads(run("check", "-j1", "-p", "out", "--format", "json")[1])
    narrow = json.loads(run("check", "-j1", "-p", "out", "--format", "json", "user.c")[1])
    assert [warning["function"] for warning in whole["warnings"]] == ["leak", "user"]
    assert narrow == {**whole, "warnings": whole["warnings"][1:], "left_out": {"paths": 1}}


@pytest.mark.parametrize("arguments", [("ir",), ("ir", "--function", "f"), ("constraints",)])
def test_a_listing_escapes_the_name_of_a_file(run, arguments):
    Path(name := "a\x1b[2J\n.c").write_text("static int n;\nstatic void f(void) { n++; }\nvoid g(void) { f(); }\n")
    output = run("debug", arguments[0], name, *arguments[1:])[1]
    assert "a<U+001B>[2J<U+000A>.c" in output
    assert "\x1b" not in output


def test_output_is_the_same_for_any_number_of_jobs(run):
    assert run("check", ".", "--all", "-j1") == run("check", ".", "--all", "-j3")


def test_the_example_shows_its_one_leak():
    (warning,) = ownership.check(EXAMPLE, specs=EXAMPLE / "stack.own", jobs=1).warnings
    assert (warning.kind, warning.function) == ("leak", "print_last_copy")


def test_the_cpp_example_shows_a_leak_out_of_a_vector():
    (warning,) = ownership.check(EXAMPLE.with_name("scene"), jobs=1).warnings
    assert (warning.kind, warning.function) == ("leak", "Scene::prune")
    assert warning.rank == "confirmed"
    assert "when '(*it)->visible == 0'" in [note.message for note in warning.path]


def test_signatures_are_a_spec_file(run):
    assert run("signatures", EXAMPLE, "--spec", EXAMPLE / "stack.own", "-j1", "-o", "inferred.own")[0] == 0
    signatures = load([Path("inferred.own")]).signatures
    assert "stack_push" in signatures
    assert "copies_of" not in signatures  # it is static


def test_signatures_of_one_function(run):
    _, output, _ = run("signatures", "clean.c", "--function", "make")
    assert "make(" in output
    assert "clean(" not in output
    status, _, errors = run("signatures", "clean.c", "--function", "mak")
    assert status == 2
    assert "did you mean 'make'?" in errors


@pytest.mark.parametrize("form", ["ir", "constraints"])
def test_debug(run, form):
    status, everything, _ = run("debug", form, "leak.c")
    assert status == 0
    assert run("debug", form, "leak.c", "--function", "leak")[1] in everything
    assert "run" in everything
    assert run("debug", form, "flagged.c")[0] == 3
    assert run("debug", form, "flagged.c", "--", "-DWANTED")[0] == 0


def test_version(run):
    assert run("--version") == (0, f"ownership {ownership.__version__}\n", "")


def test_an_internal_error_shows_no_traceback_unless_asked(run, monkeypatch):
    monkeypatch.setattr("ownership.driver.pipeline.assemble", lambda *arguments: 1 // 0)
    status, _, errors = run("check", "clean.c")
    assert status == 2
    assert "internal error: ZeroDivisionError" in errors
    assert "Traceback" not in errors
    monkeypatch.setenv("OWNERSHIP_DEBUG", "1")
    assert "Traceback" in run("check", "clean.c")[2]


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "check", "leak.c"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_terminal_gets_progress_and_colour(monkeypatch, no_colour):
    monkeypatch.setenv("NO_COLOR", no_colour)
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen([*COMMAND, "check", "leak.c"], stdout=terminal, stderr=terminal), suppress(OSError):
        os.close(terminal)
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b"Analysing" in shown
    assert (b"\x1b[1;35mwarning:" in shown) == (not no_colour)


def test_the_api_gives_what_the_json_does(run, tmp_path):
    report = json.loads(run("check", ".", "--all", "-j1", "--format", "json")[1])
    result = ownership.check(["."], all=True, jobs=1)
    assert [(each.id, each.kind, each.at.file, each.at.line, each.function) for each in result.warnings] == [
        (each["id"], each["kind"], str(tmp_path / each["file"]), each["line"], each["function"])
        for each in report["warnings"]
    ]
    assert len(result.warnings) == 2
    assert result.coverage.functions == report["coverage"]["functions"]
    assert not result.coverage.complete


@pytest.mark.parametrize("arguments", [{"paths": "absent.c"}, {"specs": ["clean.c"]}, {"jobs": 0}, {"flags": "'"}])
def test_the_api_has_one_error(arguments):
    with pytest.raises(ownership.Error):
        ownership.check(**{"paths": ["clean.c"], **arguments})


def test_the_api_works_in_an_unguarded_script_with_threads():
    Path("script.py").write_text(
        "import concurrent.futures, ownership\n"
        "count = lambda jobs: len(ownership.check(['clean.c', 'leak.c'], jobs=jobs).warnings)\n"
        "print(*concurrent.futures.ThreadPoolExecutor().map(count, [1, 1, 2]))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1 1 1\n", "")


@pytest.mark.parametrize("command", ["check", "signatures", "debug"])
def test_help_shows_no_python_types(run, command):
    status, output, _ = run(command, "--help")
    assert status == 0
    assert "[-- COMPILER_FLAGS]" in output
    assert not set("<>{}") & set(output)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("clean.c -DWANTED", "-DWANTED is a compiler flag; put it last"),
        ("clean.c -- -DWANTED --all", "--all is not a compiler flag"),
        ("clean.c -- -DWANTED leak.c", "leak.c is among the compiler flags"),
    ],
)
def test_words_on_the_wrong_side_of_the_dashes(run, arguments, message):
    status, _, errors = run("check", *arguments.split())
    assert status == 2
    assert message in errors


def test_ignored_flags_are_named(run):
    status, _, errors = run(
        "check", "clean.c", "--", "-flto", "-Wall", "-g", "-lm", "-DA=b.c", "-fplugin=x", "-std=c99"
    )
    assert status == 0
    assert "note: ignoring -flto -fplugin=x;" in errors


@pytest.mark.parametrize("command", ["check", "signatures"])
@pytest.mark.parametrize("output", ["leak.c", "mine.own"])
def test_output_never_replaces_an_input(run, command, output):
    Path("mine.own").write_text("borrows mine;")
    before = Path(output).read_text()
    assert run(command, "-o", output, "clean.c", "--spec", "mine.own")[0] == 2
    assert Path(output).read_text() == before


def test_an_incomplete_run_does_not_end_as_a_clean_one(run):
    assert run("check", "broken.c")[2].endswith("No warnings, but some code was not analysed.\n")


def test_json_places_a_parse_error_as_it_does_a_warning(run):
    (failed,) = json.loads(run("check", "broken.c", "--format", "json")[1])["coverage"]["files_failed"]
    assert failed["reason"].startswith("broken.c:2:10: ")


@pytest.mark.parametrize("name", [b"a b", "é字".encode(), b"caf\xe9"])
def test_any_bytes_may_name_a_folder(run, name):
    folder = Path(os.fsdecode(name))
    try:
        folder.mkdir()
    except OSError:
        pytest.skip("the file system refuses this name")
    record = "struct outer { struct { char *p; } inner; };\nvoid use(struct outer *o) { free(o->inner.p); }\n"
    (folder / "a.c").write_text(PRELUDE + SOURCES["leak.c"] + record)
    Path("compile_commands.json").write_bytes(b'[{"directory": "%s", "file": "a.c", "command": "cc"}]' % name)
    status, output, errors = run("check", folder)
    assert status == 1
    assert "    5 | }" in output
    assert "Analysed 3 functions in 1 file." in errors
    assert Path(json.loads(run("check", "--format", "json")[1])["warnings"][0]["file"]) == folder / "a.c"


def test_a_response_file_with_accents_in_an_ascii_locale():
    Path("flags.rsp").write_bytes("-Iinclé -DWANTED".encode())
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([*COMMAND, "check", "flagged.c", "--", "@flags.rsp"], env=ascii_only, check=True)


def test_the_api_takes_paths_among_its_flags(tmp_path):
    assert ownership.check("flagged.c", flags=["-DWANTED", "-I", tmp_path]).coverage.complete
