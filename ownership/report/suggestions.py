"""Suggested specs: a spec file, with the evidence for each line as a comment."""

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


class Unknown(NamedTuple):
    """The drafts for functions with no body and no spec."""

    families: Sequence[str]
    routines: Sequence[Routine]
    borrowers: Sequence[str]  # the names of those that nothing shows to take or give an object

    @property
    def size(self) -> int:
        return len(self.routines) + len(self.borrowers)


def render(preamble: str, suggestions: Sequence[Suggestion], unknown: Unknown) -> str:
    lines = [*preamble.splitlines(), *(line for each in suggestions for line in _suggestion(each)), *_unknown(unknown)]
    return "".join(f"{harmless(line)}\n" for line in lines)


def render_list(suggestions: Sequence[Suggestion], unknown: Unknown) -> str:
    found = (
        [f"Found {counted(len(suggestions), 'container')}:"] if suggestions else ["Found no container without a spec."]
    )
    found += (f"  {_headline(each)}" for each in suggestions)
    if not all(each.applied for each in suggestions):
        found.append(
            "--spec applies every draft in the file, so first correct or delete those that check does not apply."
        )
    if unknown.size:
        drafted = f"Drafted specs for {counted(unknown.size, 'function')} with no body"
        found.append(f"{drafted}. Confirm each from its library's documentation.")
    return "".join(f"{harmless(line)}\n" for line in found)


def _unknown(unknown: Unknown) -> Iterator[str]:
    if not unknown.size:
        return
    yield from ("", "", f"// {counted(unknown.size, 'function')} with no body, by how the program calls them")
    yield "// These are guesses, and a wrong one gives wrong warnings. Confirm each, or delete it."
    yield from ("", *unknown.families) if unknown.families else ()
    for routine in unknown.routines:
        yield from ("", *(f"// {line_of(at)}: {text}" for at, text in routine.evidence), *routine.text.splitlines())
    if unknown.borrowers:
        yield from ("", "// Nothing shows that these take or give an object.")
        yield from (f"borrows {name};" for name in unknown.borrowers)


def _headline(suggestion: Suggestion) -> str:
    use = "check applies this draft" if suggestion.applied else "check does not apply this draft"
    size = counted(len(_distinct(suggestion)), "routine")
    if suggestion.is_class:
        size = counted(sum(each.text.endswith(" }") for each in suggestion.routines), "method")
    counts = f"{counted(suggestion.warnings, 'warning')}, {size}"
    return f"{suggestion.name}: {counts}; {use}"


def _distinct(suggestion: Suggestion) -> Sequence[Routine]:
    """Each file may have its own copy of an inline function. A model's lines may repeat, as its braces do."""
    if suggestion.is_class:
        return suggestion.routines
    evidence: dict[str, list[tuple[Location, str]]] = {}
    for routine in suggestion.routines:
        evidence.setdefault(routine.text, []).extend(routine.evidence)
    return [Routine(text, list(dict.fromkeys(lines))) for text, lines in evidence.items()]


def _suggestion(suggestion: Suggestion) -> Iterator[str]:
    yield from ("", "", f"// {_headline(suggestion)}")
    yield from (f"// because {doubt}" for doubt in suggestion.doubts)
    if not suggestion.applied:
        yield "// --spec applies it all the same, so correct it or delete it"
    yield from ("", *(line for each in suggestion.declarations for line in each.splitlines()))
    for routine in _distinct(suggestion):
        yield from () if suggestion.is_class else [""]
        yield from (f"{'    ' * suggestion.is_class}// {line_of(at)}: {text}" for at, text in routine.evidence)
        yield from routine.text.splitlines()
