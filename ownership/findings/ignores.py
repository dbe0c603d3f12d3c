"""`// ownership-ignore[KIND] reason`: the warnings that such comments silence, and the comments that are wrong."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from ownership.findings.code import Code
from ownership.findings.outline import Comment, Outline
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.ir.types import Location

KEYWORD = "ownership-ignore"
_ATTEMPT = re.compile(
    r"(?P<word>\bownership[-_]ignore\b|\bo\w{6,9}[-_: ]{0,2}\w{4,8}(?= ?\[))"
    r"[ \t]*(?:\[(?P<kinds>[^\]\r\n]*)\])?(?P<reason>.*)",
    re.IGNORECASE | re.ASCII | re.DOTALL,
)
_FORM = f"write '{KEYWORD}[KIND] reason'"


class Ignore(NamedTuple):
    at: Location
    line: int  # the one that it is about
    conditional: bool
    kinds: tuple[Kind, ...]
    mistakes: tuple[str, ...]


class Ignores:
    def __init__(self, code: Code, warnings: Sequence[Warning]) -> None:
        """`warnings` are of every rank. One may be about a prototype, in a header that defines no function."""
        files = code.files.union(each.at.file for each in warnings)
        self._code, self._warnings = code, warnings
        self._ignores = {file: list(_ignores_in(file, code)) for file in sorted(files)}

    def covers(self, warning: Warning) -> bool:
        return any(self._covering(warning))

    def problems(self, sought: Collection[Kind], was_analysed: Callable[[Ignore], bool]) -> Iterator[Warning]:
        """A comment is unused only if the run could have found what it names."""
        used = {(each, warning.kind) for warning in self._warnings for each in self._covering(warning)}
        for each in (each for ignores in self._ignores.values() for each in ignores):
            unused = [kind for kind in each.kinds if kind in sought and (each, kind) not in used and was_analysed(each)]
            for message in (*each.mistakes, *(f"'{KEYWORD}[{kind}]' silences no warning" for kind in unused)):
                function = self._code.around(each.at)
                yield Warning(
                    kind=Kind.ANNOTATION,
                    rank=Rank.CONFIRMED,
                    message=message,
                    at=each.at,
                    function=function.name if function else "",
                    violations=(Note(each.at, message),),
                )

    def _covering(self, warning: Warning) -> Iterator[Ignore]:
        """A comment may be at the warning, or at the allocation if that is in the same function."""
        at, code = warning.at, self._code
        if candidates := [each for each in self._ignores.get(at.file, ()) if warning.kind in each.kinds]:
            origin = warning.origin.at if warning.origin else at
            places = (at, origin) if origin.file == at.file and code.around(origin) == code.around(at) else (at,)
            lines = {line for place in places for line in (place.line, code.outline(at.file).first_line(place))}
            yield from (each for each in candidates if each.line in lines)


def _ignores_in(file: str, code: Code) -> Iterator[Ignore]:
    if any(_attempts(code.text(file).decode("latin-1"))):  # far quicker than an outline
        outline = code.outline(file)
        for comment in outline.comments:
            for attempt in _attempts(comment.text):
                at = Location(file, *outline.line_and_column(comment.start + attempt.start()))
                yield Ignore(at, _line_meant(comment, outline), comment.conditional, *_read(attempt))


def _attempts(text: str) -> Iterator[re.Match[str]]:
    start = 0
    while found := _ATTEMPT.search(text, start):
        start = found.end("word")
        if SequenceMatcher(None, found["word"].lower(), KEYWORD).ratio() >= 0.85:
            yield found


def _line_meant(comment: Comment, outline: Outline) -> int:
    """The comment's own line if that has code, and otherwise the next that has."""
    line, lines = outline.line_and_column(comment.start)[0], outline.code_lines
    following = bisect_left(lines, line)
    return lines[following] if following < len(lines) else line


def _read(attempt: re.Match[str]) -> tuple[tuple[Kind, ...], tuple[str, ...]]:
    """The kinds that a comment silences, and its mistakes."""
    if attempt["word"] != KEYWORD:
        return (), (f"'{attempt['word']}' has no effect; did you mean '{KEYWORD}'?",)
    names = list(dict.fromkeys((attempt["kinds"] or "").replace(",", " ").split()))
    if not names:
        return (), (f"'{KEYWORD}' names no kind of warning; {_FORM}",)
    mistakes = [_unknown(name) for name in names if name not in list(Kind)]
    if not re.search(r"[^\s*/:.,;-]", attempt["reason"], re.ASCII):
        mistakes.append(f"'{KEYWORD}' gives no reason; {_FORM}")
    return tuple(Kind(name) for name in names if name in list(Kind)), tuple(mistakes)


def _unknown(name: str) -> str:
    near = get_close_matches(name.lower(), list(Kind), n=1, cutoff=0.5)
    shown = name.encode("latin-1").decode(errors="replace")
    return f"'{shown}' is not a kind of warning; " + (
        f"did you mean '{near[0]}'?" if near else f"the kinds are {', '.join(Kind)}"
    )
