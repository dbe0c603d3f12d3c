"""SARIF 2.1.0, as GitHub's code scanning and CodeChecker read it."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from ownership.findings.catalogue import Severity, described
from ownership.findings.result import Gap, Result
from ownership.findings.review import Review, State
from ownership.findings.selection import is_shown
from ownership.findings.warning import Kind, Note, Warning
from ownership.ir.types import Location
from ownership.report.display import harmless
from ownership.report.excerpt import Sources
from ownership.report.repository import relative, root_of
from ownership.report.steps import steps_of
from ownership.report.summary import left_out_in_words
from ownership.version import __version__

_Object = dict[str, object]

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT = "SRCROOT"
_LEVELS = {Severity.HIGH: "error", Severity.MEDIUM: "warning", Severity.LOW: "note"}
_SCORES = {Severity.HIGH: "8.0", Severity.MEDIUM: "5.0", Severity.LOW: "2.0"}  # within GitHub's bands of those names
_MOST_STEPS, _MOST_RELATED = 1000, 100  # GitHub keeps no more of one result


def render(result: Result) -> str:
    root = root_of(result)
    places = _Places(root, Sources(result.sources))
    driver = {"name": "ownership", "semanticVersion": __version__, "rules": list(map(_rule, Kind))}
    notifications = list(_notifications(result, places))
    is_successful = all(each["level"] != "error" for each in notifications)
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": is_successful, "toolExecutionNotifications": notifications}],
        "originalUriBaseIds": {_ROOT: {"uri": root.as_uri().removesuffix("/") + "/"}},
        "columnKind": "utf16CodeUnits",
        "results": [_result(warning, places) for warning in result.warnings],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


class _Places:
    def __init__(self, root: Path, sources: Sources) -> None:
        self._root = root
        self._sources = sources

    def file(self, file: str) -> _Object:
        inside = relative(file, self._root)
        artifact = {"uri": quote(os.fsencode(inside)), "uriBaseId": _ROOT} if inside else {"uri": Path(file).as_uri()}
        return {"artifactLocation": artifact}

    def location(self, at: Location) -> _Object:
        (start, end), line = self._sources.span(at), max(at.line, 1)
        region = {"startLine": line, "startColumn": start + 1, "endLine": line, "endColumn": end + 1}
        return {"physicalLocation": {**self.file(at.file), "region": region}}

    def note(self, note: Note) -> _Object:
        return {**self.location(note.at), "message": _message(note.message)}


def _rule(kind: Kind) -> _Object:
    about = described(kind)
    return {
        "id": kind,
        "name": kind.title().replace("-", ""),
        "shortDescription": {"text": about.title},
        "fullDescription": {"text": about.summary},
        "help": {"text": about.help, "markdown": about.help},
        "defaultConfiguration": {"level": _LEVELS[about.severity]},
        "properties": {
            "tags": ["security", *(f"external/cwe/cwe-{number:03}" for number in about.weaknesses)],
            "security-severity": _SCORES[about.severity],
        },
    }


def _result(warning: Warning, places: _Places) -> _Object:
    steps = [{"location": places.note(step)} for step in steps_of(warning)[-_MOST_STEPS:]]
    related = warning.violations[1 : _MOST_RELATED + 1]
    function = {"logicalLocations": [{"fullyQualifiedName": harmless(warning.function), "kind": "function"}]}
    return {
        "ruleId": warning.kind,
        "ruleIndex": list(Kind).index(warning.kind),
        "level": _LEVELS[described(warning.kind).severity] if is_shown(warning) else "note",
        "message": _message(warning.message),
        "locations": [places.location(warning.at) | (function if warning.function else {})],
        # GitHub's upload action adds its own `primaryLocationLineHash`, and complains of any other value.
        "partialFingerprints": {"ownershipId/v1": warning.id},
        "codeFlows": [{"threadFlows": [{"locations": steps}]}],
        "relatedLocations": [{"id": number, **places.note(note)} for number, note in enumerate(related, 1)],
        "properties": {"rank": warning.rank},
        **(_review(warning.review) if warning.review else {}),
    }


def _review(review: Review) -> _Object:
    """A warning that was judged to be a bug is known, but is not suppressed."""
    justification = f"{review.verdict}: {harmless(review.note)}" if review.note else review.verdict
    suppression = {"kind": "external", "status": "accepted", "justification": justification}
    return {
        "baselineState": "new" if review.state is State.NEW else "unchanged",
        "suppressions": [suppression] if review.is_dismissed else [],
    }


def _notifications(result: Result, places: _Places) -> Iterator[_Object]:
    coverage = result.coverage

    def level(gap: Gap, usual: str) -> str:
        return "note" if gap in result.accepted else usual

    for failed in coverage.files_failed:
        words = f"not analysed: {failed.reason}" + (f"; {failed.hint}" if failed.hint else "")
        location = {"physicalLocation": places.file(failed.file)}
        yield {"level": level(failed, "error"), "message": _message(words), "locations": [location]}
    for left in coverage.files_left_out:
        location = {"physicalLocation": places.file(left.file)}
        yield {"level": "note", "message": _message(f"not analysed: {left.reason}"), "locations": [location]}
    for skipped in coverage.functions_skipped:
        words = f"skipped '{skipped.name}': {skipped.reason}"
        yield {
            "level": level(skipped, "warning"),
            "message": _message(words),
            "locations": [places.location(skipped.at)],
        }
    if words := left_out_in_words(result.left_out):
        yield {"level": "note", "message": _message(words)}


def _message(text: str) -> _Object:
    """A single brace would start a placeholder."""
    return {"text": harmless(text).replace("{", "{{").replace("}", "}}")}
