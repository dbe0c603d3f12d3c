"""Suggested container specs: a spec file, with the evidence for each line as a comment."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ownership.ir.types import Location
from ownership.report.display import counted, harmless
from ownership.report.entries import line_of


class Routine(NamedTuple):
    text: str  # in the spec language
    evidence: Sequence[tuple[Location, str]]


class Suggestion(NamedTuple):
    name: str
    warnings: int  # of any rank, that turn on it when it has no spec
    applied: bool  # by `check`, with no spec written
    doubts: Sequence[str]  # why not
    declarations: Sequence[str]
    routines: Sequence[Routine]
    is_class: bool = False  # the routines are the lines of a model, of which those that end in `}` are methods


def render(preamble: str, suggestions: Sequence[Suggestion]) -> str:
    lines = [*preamble.splitlines(), *(line for each in suggestions for line in _suggestion(each))]
    return "".join(f"{harmless(line)}\n" for line in lines)


def render_list(suggestions: Sequence[Suggestion]) -> str:
    found = (
        [f"Found {counted(len(suggestions), 'container')}:"] if suggestions else ["Found no container without a spec."]
    )
    return "".join(f"{harmless(line)}\n" for line in [*found, *(f"  {_headline(each)}" for each in suggestions)])


def _headline(suggestion: Suggestion) -> str:
    use = "check applies this draft" if suggestion.applied else "check does not apply this draft"
    size = counted(len(suggestion.routines), "routine")
    if suggestion.is_class:
        size = counted(sum(each.text.endswith(" }") for each in suggestion.routines), "method")
    counts = f"{counted(suggestion.warnings, 'warning')}, {size}"
    return f"{suggestion.name}: {counts}; {use}"


def _suggestion(suggestion: Suggestion) -> Iterator[str]:
    yield from ("", "", f"// {_headline(suggestion)}")
    yield from (f"// because {doubt}" for doubt in suggestion.doubts)
    yield from ("", *(line for each in suggestion.declarations for line in each.splitlines()))
    for routine in suggestion.routines:
        yield from () if suggestion.is_class else [""]
        yield from (f"{'    ' * suggestion.is_class}// {line_of(at)}: {text}" for at, text in routine.evidence)
        yield from routine.text.splitlines()
