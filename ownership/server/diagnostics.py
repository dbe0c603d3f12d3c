"""Warnings, gaps in the analysis and faults in specs, as an editor shows them."""

import os
from collections.abc import Iterator
from pathlib import Path

from ownership.driver.errors import Error
from ownership.findings.grouping import members
from ownership.findings.result import Result
from ownership.findings.review import State
from ownership.findings.warning import Warning
from ownership.ir.types import Location
from ownership.report.excerpt import Sources
from ownership.report.steps import path_of
from ownership.server.messages import Diagnostic, Level, Span
from ownership.spec.checking.problems import Problem
from ownership.text import decode


def of_result(result: Result) -> Iterator[Diagnostic]:
    """The warnings, and the code that was not analysed, which must not look clean."""
    sources = Sources(result.sources)
    yield from (_of_warning(each, sources) for each in members(result.warnings))
    for failed in (each for each in result.coverage.files_failed if each not in result.accepted):
        hint = f"\n{failed.hint}" if failed.hint else ""
        yield Diagnostic(Span(failed.file), Level.ERROR, f"not analysed: {failed.reason}{hint}")
    for skipped in (each for each in result.coverage.functions_skipped if each not in result.accepted):
        message = f"'{skipped.name}' was not analysed: {skipped.reason}"
        yield Diagnostic(_span(skipped.at, sources), Level.INFORMATION, message)


def of_problem(problem: Problem) -> Diagnostic:
    related = [(_in_spec(each.at), each.message) for each in problem.notes]
    return Diagnostic(_in_spec(problem.at), Level.ERROR, problem.message, related, problem.fault)


def of_error(error: Error) -> Diagnostic | None:
    """None if the error names no place in a file."""
    file, line, column = (*error.place.rsplit(":", 2), "", "")[:3]
    at = Location(file, int(line), int(column)) if line.isdigit() and column.isdigit() else Location(error.place, 1, 1)
    return Diagnostic(_in_spec(at), Level.ERROR, error.message) if os.path.isfile(at.file) else None


def _of_warning(warning: Warning, sources: Sources) -> Diagnostic:
    """One that the baseline knows is shown more quietly."""
    notes, review = dict.fromkeys((*path_of(warning), *warning.violations[1:])), warning.review
    is_known = review is not None and review.state is State.KNOWN
    standing = (warning.rank, *((review.verdict or review.state,) if review and is_known else ()))
    return Diagnostic(
        _span(warning.at, sources),
        Level.INFORMATION if is_known else Level.WARNING,
        f"{warning.message} [{', '.join(standing)}]",
        [(_span(each.at, sources), each.message) for each in notes],
        warning.kind,
        warning.id,
    )


def _span(at: Location, sources: Sources) -> Span:
    return Span(at.file, at.line, *sources.stretch(at))


def _in_spec(at: Location) -> Span:
    """The columns of a spec count characters. The span is the word there."""
    try:
        line = "".join(decode(Path(at.file).read_bytes()).splitlines()[at.line - 1 : at.line])
    except (OSError, ValueError):
        line = ""
    before, rest = line[: at.column - 1], line[at.column - 1 :]
    return Span(os.path.realpath(at.file), at.line, before, "".join(rest.split()[:1]))
