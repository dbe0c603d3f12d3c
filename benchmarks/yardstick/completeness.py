"""Compare the functions that the front end lowers with those that GCC emits for the same files."""

import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import projects
from emitted import Emitted, emitted
from measures import Score

from ownership.driver.inputs import libraries_for, read_inputs, read_specs
from ownership.driver.pipeline import units_among
from ownership.driver.pool import lower_all
from ownership.driver.settings import Settings, quiet
from ownership.driver.worker import Models
from ownership.ir.units import Duty

Place = tuple[str, int]

# GCC's own, with no body in the source: the callers of static initialisers, and thunks.
_MADE_UP = re.compile(r"_GLOBAL__sub_|_Z\d+__static_initialization|__tcf_|__tls_init|_ZT[hvcWH]")
_OF_CLOSURE = re.compile(r"#\d+\}::(?!operator\(\))")  # any of its methods but the lambda's body
_SPECIAL = re.compile(r"\b(\w+)(<.*>)?::(~?\1|operator=)(\[abi:\w+\])?\(")
_LINE = re.compile(r'#\s*(?:line\s+)?(\d+)(?:\s+"(.*)")?')
_BODILESS = re.compile(r"\s*(class|struct)\b|[^(;{]*\{|[^;{]*;")  # a class's head, or a defaulted method


def measure(names: list[str]) -> Score:
    """Percent of the emitted functions that were lowered, of those that are written in a project's own files."""
    scores = [_compare(name) for name in names]
    return Score(sum(each.right for each in scores), sum(each.total for each in scores))


def _compare(name: str) -> Score:
    tree = projects.root(name).resolve()
    lists = [emitted(unit) for unit in projects.units(name) if unit.file.exists()]
    wanted = _instances(each for found in lists for each in found or () if Path(each.file).is_relative_to(tree))
    lowered = _lowered(tree)
    missing = 0
    for (file, line), instances in sorted(wanted.items()):
        if (lacking := len(instances) - len(lowered[file, line])) > 0:
            missing += lacking
            print(
                f"  {os.path.relpath(file, tree)}:{line}: {lacking} of {len(instances)} missing: {min(instances):.200}"
            )
    total = sum(map(len, wanted.values()))
    print(f"{name}: {total - missing}/{total}; GCC rejected {lists.count(None)} of {len(lists)} files", flush=True)
    return Score(total - missing, total)


def _instances(functions: Iterable[Emitted]) -> dict[Place, set[str]]:
    """Those with a body in the source. Demangling makes one function of a constructor's several symbols."""
    written = sorted({each for each in functions if not _MADE_UP.match(each.symbol)})
    symbols = "\n".join(each.symbol for each in written)
    names = subprocess.run(["c++filt"], input=symbols, capture_output=True, text=True, check=True).stdout.splitlines()
    instances = defaultdict(set)
    for function, name in zip(written, names, strict=True):
        line, *rest = _lines(function.file)[function.line - 1 : function.line + 9] or [""]
        is_implicit = _SPECIAL.search(name) and _BODILESS.match(" ".join((line, *rest)))
        if not (is_implicit or _OF_CLOSURE.search(name)):
            # GCC places a method at its class's name, and Clang at its own.
            instances[function.file, function.line + line.rstrip().endswith("::")].add(name)
    return instances


@cache
def _lines(file: str) -> list[str]:
    return Path(file).read_text("latin-1").split("\n") if os.path.isfile(file) else []


def _lowered(tree: Path) -> dict[Place, set[str]]:
    settings = Settings(build=tree)
    commands = read_inputs(settings).commands
    models = Models.of(read_specs(settings, libraries_for(commands)))
    units, coverage = units_among(lower_all(commands, models, 1, quiet))
    for failed in coverage.files_failed:
        print(f"  failed: {failed.file}: {failed.reason}")
    for skipped in coverage.functions_skipped:
        print(f"  skipped: {skipped.at.file}:{skipped.at.line}: {skipped.reason}")
    lowered = defaultdict(set)
    directories = {command.file: command.directory for command in commands}
    for unit in units:
        for function in unit.functions:
            if not (function.system or function.duty is Duty.DELETE):  # the front end's own might hide a missing one
                lowered[_presumed(*function.at[:2], directories[unit.file])].add(function.name)
    return lowered


def _presumed(file: str, line: int, directory: str) -> Place:
    """A place as GCC gives it, which follows `#line`."""
    name, shift = file, 0
    for number, directive in _line_directives(file):
        if number < line:
            name, shift = directive[2] or name, int(directive[1]) - number - 1
    return os.path.realpath(os.path.join(directory, name)), line + shift


@cache
def _line_directives(file: str) -> list[tuple[int, re.Match[str]]]:
    return [(number, found) for number, text in enumerate(_lines(file), 1) if (found := _LINE.match(text))]
