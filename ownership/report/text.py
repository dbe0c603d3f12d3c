"""Warnings in the style of a compiler, which editors know how to follow."""

from collections.abc import Iterator

from ownership.findings.result import Result
from ownership.findings.warning import Note, Warning
from ownership.ir.types import Location
from ownership.report.display import Style, harmless, shown_place, styled
from ownership.report.excerpt import Sources
from ownership.report.steps import path_of


def render(result: Result, colour: bool = False) -> str:
    sources = Sources(result.sources)
    return "".join(f"{line}\n" for warning in result.warnings for line in _lines(warning, sources, colour))


def headline(warning: Warning, colour: bool) -> str:
    place = styled(f"{shown_place(warning.at)}:", Style.STRONG, colour)
    message = styled(harmless(warning.message), Style.STRONG, colour)
    return f"{place} {styled('warning:', Style.WARNING, colour)} {message} [{warning.kind}, {warning.rank}]"


def quotation(at: Location, sources: Sources, colour: bool) -> Iterator[str]:
    if excerpt := sources.excerpt(at):
        gutter = f"{at.line:5}"
        yield f"{gutter} | {excerpt.text}"
        yield f"{' ' * len(gutter)} | {styled(excerpt.underline, Style.CARET, colour)}"


def _lines(warning: Warning, sources: Sources, colour: bool) -> Iterator[str]:
    yield headline(warning, colour)
    yield from quotation(warning.at, sources, colour)
    for note in _notes(warning):
        place = styled(f"{shown_place(note.at)}:", Style.STRONG, colour)
        yield f"{place} {styled('note:', Style.NOTE, colour)} {harmless(note.message)}"
    yield f"      = {_standing(warning)}"


def _standing(warning: Warning) -> str:
    """Its id, and what the baseline says of it."""
    if not (review := warning.review):
        return f"id {warning.id}"
    words = ", ".join(filter(None, (f"id {warning.id}", review.state, review.verdict)))
    return f"{words}: {harmless(review.note)}" if review.note else words


def _notes(warning: Warning) -> list[Note]:
    return list(dict.fromkeys((*path_of(warning), *warning.violations[1:])))
