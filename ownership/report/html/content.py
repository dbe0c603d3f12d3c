"""A result as the data that the page's script reads, with the source around its places."""

import shlex
from collections import defaultdict
from pathlib import Path

from msgspec import to_builtins

from ownership.findings.catalogue import described
from ownership.findings.causes import Cause, Support
from ownership.findings.evidence import Premise
from ownership.findings.grouping import members
from ownership.findings.result import Coverage, Result
from ownership.findings.selection import faulty_places, is_shown
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.ir.types import Location
from ownership.report.display import counted
from ownership.report.excerpt import Sources, decoded
from ownership.report.repository import relative, root_of
from ownership.report.steps import steps_of
from ownership.report.summary import left_out_in_words
from ownership.version import __version__

REACH = 200
"""The page holds this many lines on each side of a place, at least."""
LONGEST_LINE = 2000

_Object = dict[str, object]


def content_of(result: Result) -> _Object:
    root = root_of(result)
    tables = _Tables(root, Sources(result.sources))
    warnings = [_warning(each, tables) for each in result.warnings]
    found = {each.kind for each in result.warnings}
    return {
        "project": root.name,
        "version": __version__,
        "ranks": list(Rank),
        "kinds": {kind: described(kind)._asdict() for kind in Kind if kind in found},
        "warnings": warnings,
        "causes": [_cause(each, tables) for each in result.causes],
        "hidden": result.hidden,
        "unlisted": list(map(_unlisted, result.unlisted)),
        "leftOut": left_out_in_words(result.left_out),
        "coverage": _coverage(result.coverage, tables),
        "signatures": tables.signatures,
        "files": tables.files(),
    }


class _Tables:
    """The files and signatures, which many warnings share, and so refer to by number."""

    def __init__(self, root: Path, sources: Sources) -> None:
        self.signatures: list[_Object] = []
        self._root = root
        self._sources = sources
        self._premises: dict[Premise, int] = {}
        self._files: dict[str, int] = {}
        self._lines: dict[str, set[int]] = defaultdict(set)

    def name(self, file: str) -> str:
        return relative(file, self._root) or file

    def place(self, at: Location) -> list[int]:
        """The file's number, the line, and the stretch to mark."""
        self._lines[at.file].add(at.line)
        return [self._files.setdefault(at.file, len(self._files)), at.line, *self._sources.span(at)]

    def note(self, note: Note | Support) -> _Object:
        return {"at": self.place(note.at), "message": note.message}

    def signature(self, premise: Premise) -> int:
        if premise not in self._premises:
            self._premises[premise] = len(self.signatures)
            at = premise.at and self.place(premise.at)
            self.signatures.append({"name": premise.name, "source": premise.source, "text": premise.text, "at": at})
        return self._premises[premise]

    def files(self) -> list[_Object]:
        return [{"name": self.name(file), "lines": self._near_places(file)} for file in self._files]

    def _near_places(self, file: str) -> list[str | None]:
        """Every line, with None for those that are left out."""
        stretches = {line // REACH + side for line in self._lines[file] for side in (-1, 0, 1)}
        lines = enumerate(self._sources.lines(file), 1)
        return [_shortened(decoded(line)) if number // REACH in stretches else None for number, line in lines]


def _shortened(line: str) -> str:
    return line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]}..."


def _warning(warning: Warning, tables: _Tables) -> _Object:
    evidence = warning.evidence
    return {
        "id": warning.id,
        "kind": warning.kind,
        "rank": warning.rank,
        "message": warning.message,
        "at": tables.place(warning.at),
        "function": warning.function,
        "review": to_builtins(warning.review),
        "steps": list(map(tables.note, steps_of(warning)[:-1])),
        "others": [tables.note(note) for note in warning.violations[1:] if not note.is_aside],
        "asides": [tables.note(note) for note in warning.violations[1:] if note.is_aside],
        "places": len(faulty_places(warning)),
        "members": [_member(each, tables) for each in members([warning])],
        "container": evidence.container,
        "reasons": evidence.reasons,
        "signatures": list(map(tables.signature, evidence.signatures)),
        "constraints": [
            {"at": tables.place(each.at), "reason": each.reason, "grounds": each.grounds, "dropped": each.dropped}
            for each in evidence.constraints
        ],
        "flow": [{"at": tables.place(each.at), "action": each.action, "party": each.party} for each in evidence.flow],
    }


def _member(warning: Warning, tables: _Tables) -> _Object:
    """Verdicts are given on these, since another report may group them otherwise."""
    return {
        "id": warning.id,
        "function": warning.function,
        "places": len(faulty_places(warning)),
        "cause": warning.evidence.cause and warning.evidence.cause.id,
        "about": f"{tables.name(warning.at.file)}:{warning.at.line}: {warning.message}",
    }


def _cause(cause: Cause, tables: _Tables) -> _Object:
    settlements = [
        to_builtins(each) | {"command": shlex.join(["ownership", "settle", cause.id, each.answer])}
        for each in cause.settlements
    ]
    return {
        "id": cause.id,
        "belief": cause.belief,
        "hidden": cause.hidden,
        "support": list(map(tables.note, cause.support)),
        "settlements": settlements,
        "command": shlex.join(["ownership", "report", "--cause", cause.id, "--format", "html", "-o", "cause.html"]),
    }


def _unlisted(warning: Warning) -> _Object:
    """Enough to tell the reader of a link why its warning is not there."""
    return {
        "id": warning.id,
        "rank": warning.rank,
        "hidden": not is_shown(warning),
        "review": to_builtins(warning.review),
    }


def _coverage(coverage: Coverage, tables: _Tables) -> _Object:
    return {
        "files": coverage.files,
        "functions": coverage.functions,
        "failed": [
            {"file": tables.name(each.file), "reason": each.reason, "hint": each.hint} for each in coverage.files_failed
        ],
        "leftOut": [tables.name(each.file) for each in coverage.files_left_out],
        "skipped": [
            {"name": each.name, "place": f"{tables.name(each.at.file)}:{each.at.line}", "reason": each.reason}
            for each in coverage.functions_skipped
        ],
        "unused": sorted({each.name for each in coverage.functions_unused}),
        "specified": coverage.functions_specified,
        "unknown": coverage.functions_unknown,
        "crossings": [f"{each.function} ({counted(each.calls, 'call')})" for each in coverage.ownership_unknown],
        "drafted": coverage.containers_drafted,
    }
