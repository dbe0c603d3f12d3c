"""Every program in corpus/ draws the warnings that its comments expect, and no others."""

import functools
import os
import re
import shlex
import subprocess
from pathlib import Path

import expectations
import pytest

import ownership

ROOT = Path(__file__).resolve().parents[2]
CORPUS = ROOT / "corpus"
PROGRAMS = sorted(path for path in CORPUS.glob("*/*") if path.suffix in (".c", ".cpp") or path.is_dir())
# By how the name of an included header starts.
PACKAGES = {"glib": "gobject-2.0", "gtk/": "gtk+-3.0", "openssl/": "openssl", "Python.h": "python3"}
INNER = re.compile(r"[$@]|%\d|\bT\d")


def files_of(program, *suffixes):
    candidates = program.rglob("*") if program.is_dir() else map(program.with_suffix, suffixes)
    return sorted(path for path in candidates if path.suffix in suffixes and path.exists())


def name_of(program):
    return program.relative_to(CORPUS).as_posix()


@functools.cache
def flags_of(package):
    try:
        return shlex.split(subprocess.check_output(["pkg-config", "--cflags", package], text=True))
    except (OSError, subprocess.CalledProcessError):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"pkg-config cannot find {package}")


def texts_of(warning):
    """All that a report says of a warning, but for the specs that it quotes."""
    evidence, cause = warning.evidence, warning.evidence.cause
    notes = (warning, warning.origin, *warning.violations, *warning.path, *(cause.support if cause else ()))
    yield from (each.message for each in notes if each)
    yield from (warning.function, evidence.container, *evidence.reasons, cause.belief if cause else "")
    yield from (*(each.party for each in evidence.flow), *(each.reason for each in evidence.constraints))


def test_the_corpus_is_found():
    assert PROGRAMS


@pytest.mark.parametrize("program", PROGRAMS, ids=name_of)
def test_program(program):
    check(program)


@pytest.mark.parametrize("program", [each for each in PROGRAMS if each.parent.name == "stl"], ids=name_of)
def test_with_the_other_standard_library(program):
    check(program, "-stdlib=libc++")


def check(program, *given):
    sources = files_of(program, ".c", ".cpp", ".h")
    expected = expectations.read(sources)
    text = "".join(source.read_text() for source in sources)
    flags = [flag for start, package in PACKAGES.items() if f"#include <{start}" in text for flag in flags_of(package)]
    flags += [*re.findall(r"^// flags: (\S+)", text, re.M), *given]
    options = expectations.options(text)

    result = ownership.check(
        files_of(program, ".c", ".cpp"), specs=files_of(program, ".own"), flags=flags, all=True, jobs=1, **options
    )

    problems = [f"{failed.file}: failed: {failed.reason}" for failed in result.coverage.files_failed]
    problems += [f"{each.at.file}:{each.at.line}: skipped: {each.reason}" for each in result.coverage.functions_skipped]
    problems += expectations.differences(expected, result.warnings)
    problems += (
        f"an inner name in: {text}" for each in result.warnings for text in texts_of(each) if INNER.search(text)
    )
    if problems:
        pytest.fail("\n".join(problems).replace(f"{ROOT}{os.sep}", ""), pytrace=False)
