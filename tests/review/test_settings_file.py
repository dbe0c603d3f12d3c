"""`ownership.toml`."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

FILE = Path("ownership.toml")
ROOT = Path(__file__).parents[2]


def test_it_is_found_upward_and_its_paths_are_its_own(write, shown, run, monkeypatch):
    write("src/a.c", "#include <wanted.h>", "one", "void two(void) { mystery(malloc(WANTED)); }")
    write("src/vendor/b.c", "vendored")
    write("elsewhere/c.c", "other")
    write("headers/wanted.h")
    Path("mine.own").write_text("borrows mystery;")
    FILE.write_text(
        'version = 1\npaths = ["src"]\nspec = "mine.own"\nexclude = ["src/vendor/"]\n'
        'flags = ["-Iheaders", "-DWANTED=1"]\nbaseline = "known.json"\n'
    )
    Path("known.json").write_text('{"version": 1, "warnings": []}')
    monkeypatch.chdir("elsewhere")
    assert shown("check") == ["one", "two"]
    assert run("triage", shown.ids["one"], "--as", "bug")[0] == 0
    assert shown("report") == ["two"]
    assert "two(" in run("signatures", "-j1")[1]
    assert shown("check", "--no-config") == ["other"]
    assert Path("../.ownership").is_dir()


def test_the_command_line_wins(write, shown):
    write("a.c", "#if LEVEL == 2", "leaks", "#endif", "void hides(void) { mystery(malloc(1)); }")
    FILE.write_text('all = true\nflags = "-DLEVEL=1"\nformat = "text"\nexit-zero = true\n')
    assert shown("check", "--no-exit-zero") == ["hides"]
    assert shown("check", "--no-exit-zero", "--no-all", "--", "-DLEVEL=2") == ["leaks"]
    Path("other.toml").write_text('disable = ["leak"]')
    assert shown("check", "--config", "other.toml", "--all") == []
    assert shown("check", "--config", "other.toml", "--all", "--enable", "leak") == ["hides"]


def test_the_baseline_that_it_names_can_be_made(write, shown):
    write("a.c", "one")
    FILE.write_text('baseline = "known.json"')
    assert shown("check", "--write-baseline", "known.json") == shown("check") == []


def test_the_documented_example_has_a_key_for_every_option(run):
    (example,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/usage.md").read_text(), re.DOTALL)
    example = re.sub(r"^# (?=[\w-]+ = )", "", example, flags=re.MULTILINE)
    options = set(re.findall(r"^  (?:-\w, )?--([\w-]+)", run("check", "--help")[1], re.MULTILINE))
    keys = {*options, "paths", "flags", "version"} - {"config", "no-config", "help", "scheduler"}
    assert tomllib.loads(example).keys() == keys
    FILE.write_text(example)
    assert FILE.name not in run("check")[2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"exlude = []\nmax_paths = 1", "did you mean 'exclude'?\n  unknown key 'max_paths'; did you mean 'max-paths'"),
        (b"no-drafts = true", "did you mean 'drafts = false'?"),
        (b"zzz = 1", "the keys are all, "),
        (b"[check]\nall = true", "unknown table 'check'"),
        (b"version = 2\nfuture = 1", "it has version 2"),
        (b'jobs = "4"', "'jobs' needs a whole number, not \"4\""),
        (b"all = 1", "'all' needs true or false"),
        (b"spec = [1]", "'spec' needs a path"),
        (b'format = "yaml"', "'format' needs 'text'"),
        (b'disable = "leek"', "did you mean 'leak'?"),
        (b'flags = "\'"', "cannot split 'flags'"),
        (b"\nall = yes", "line 2"),
        (b"\nall =\xc2\xa0true", "that line has a no-break space"),
        (b"\xff\xfea\x00b", "not valid UTF-16"),
    ],
)
def test_a_mistake_is_named(run, content, message):
    FILE.write_bytes(content)
    status, _, errors = run("check")
    assert (status, errors.startswith("ownership.toml: error: ")) == (2, True)
    assert message in errors
    assert run("check", "--help")[0] == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(write, shown, encoding):
    write("a.c", "one")
    FILE.write_text('disable = ["leak"]\n', encoding=encoding, newline="\r\n")
    assert shown("check") == []


def test_accents_in_an_ascii_locale(write, shown):
    write("é/a.c", "one")
    FILE.write_text('paths = "é"\nflags = "-DNAME=é"\nbaseline = "b.json"', encoding="utf-8")
    shown("check", "--write-baseline", "b.json")
    before = Path("b.json").read_bytes()
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run(
        [sys.executable, "-m", "ownership", "check", "--write-baseline", "b.json"], env=ascii_only, check=True
    )
    assert Path("b.json").read_bytes() == before


def test_every_option_is_refused_after_the_dashes(run):
    assert "--write-baseline=x is not a compiler flag" in run("check", "--", "--write-baseline=x")[2]
    assert "takes nothing after --" in run("report", "--", "-DA")[2]
