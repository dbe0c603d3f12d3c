"""Warnings in the style of a compiler, which editors know how to follow."""

from collections.abc import Iterator

from ownership.findings.result import Result
from ownership.findings.warning import Warning
from ownership.ir.types import Location
from ownership.report.display import Style, harmless, shown_place, styled
from ownership.report.excerpt import Excerpt, Sources
from ownership.report.steps import path_of


def render(result: Result, colour: bool = False) -> str:
    sources = Sources(result.sources)
    return "".join(f"{line}\n" for warning in result.warnings for line in _lines(warning, sources, colour))


def headline(warning: Warning, colour: bool) -> str:
    message = styled(harmless(warning.message), Style.STRONG, colour)
    return diagnostic(warning.at, Style.WARNING, f"{message} [{warning.kind}, {warning.rank}]", colour)


def diagnostic(at: Location, severity: Style, message: str, colour: bool) -> str:
    """`place: warning: message`, or likewise for an error or a note."""
    label = styled(f"{severity.name.lower()}:", severity, colour)
    return f"{styled(f'{shown_place(at)}:', Style.STRONG, colour)} {label} {message}"


def quotation(at: Location, excerpt: Excerpt | None, colour: bool) -> Iterator[str]:
    if excerpt:
        gutter = f"{at.line:5}"
        yield f"{gutter} | {excerpt.text}"
        yield f"{' ' * len(gutter)} | {styled(excerpt.underline, Style.CARET, colour)}"


def _lines(warning: Warning, sources: Sources, colour: bool) -> Iterator[str]:
    yield headline(warning, colour)
    yield from quotation(warning.at, sources.excerpt(warning.at), colour)
    for at, message in dict.fromkeys((note.at, note.message) for note in (*path_of(warning), *warning.violations[1:])):
        yield diagnostic(at, Style.NOTE, harmless(message), colour)
    yield f"      = {_standing(warning)}"


def _standing(warning: Warning) -> str:
    """Its id, and what the baseline says of it."""
    if not (review := warning.review):
        return f"id {warning.id}"
    words = ", ".join(filter(None, (f"id {warning.id}", review.state, review.verdict)))
    return f"{words}: {harmless(review.note)}" if review.note else words
