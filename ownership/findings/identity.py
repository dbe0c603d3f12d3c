"""Ids that depend on what the code says, and not on where it stands or how it is laid out.

Nor do they depend on the other warnings, unless those agree in everything that goes into an id.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import PurePath
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.code import Code, Definition
from ownership.findings.outline import Statement
from ownership.findings.selection import is_shown
from ownership.findings.warning import LEAKS, Note, Warning

_PLACES = re.compile(r"@(?:/|[0-9a-f]+\b)[^']*|(?<=[( ])at /.*?:\d+:\d+|\blines? \d+")
_QUOTED = re.compile(r"'([^']*)'")
_FORGOTTEN = re.compile(r"'([^']*?)(?:::~[^']*)?' (?:does not|has no destructor to) release what '([^']*)' owns")
_TEMPLATE_ARGUMENTS = re.compile(r"<[^<>]*(?:<.*>[^<>]*)?>")
_MOST_TWINS = 32  # that `possible_ids` allows for


def identified(warnings: Sequence[Warning], code: Code) -> list[Warning]:
    """Give this all of a program's warnings, so that an id does not depend on which are shown."""
    twins: dict[tuple[str, ...], list[int]] = defaultdict(list)
    named = [replace(w, at=w.named_after.at, message=w.named_after.message) if w.named_after else w for w in warnings]
    for number, warning in enumerate(named):
        twins[_traits(warning, code)].append(number)
    ids: dict[int, str] = {}
    for traits, numbers in twins.items():
        numbers.sort(key=lambda number: _seniority(named[number], code))
        ids |= {number: digest((*traits, str(turn))) for turn, number in enumerate(numbers)}
    return [replace(warning, id=ids[number]) for number, warning in enumerate(warnings)]


def possible_ids(warning: Warning, file: str, code: Code) -> set[str]:
    """Those that a warning could have if it were in that file, whichever of its violations or twins came first."""
    notes = filter(None, (warning.named_after, Note(warning.at, warning.message), *warning.violations))
    traits = {_traits(replace(warning, at=each.at, message=each.message), code) for each in notes}
    names, turns = ("", PurePath(file).name), range(_MOST_TWINS)
    return {digest((kind, name, *rest, str(turn))) for kind, _, *rest in traits for name in names for turn in turns}


def placeless(text: str) -> str:
    """Without the paths and line numbers that private names, unnamed types and messages may carry."""
    return _PLACES.sub("", text)


class Forgotten(NamedTuple):
    holder: str
    member: str


def forgotten(message: str) -> Forgotten | None:
    """The member that a message says is not released when its holder is destroyed."""
    found = _FORGOTTEN.match(placeless(message))
    return Forgotten(*found.groups()) if found else None


def subject(message: str) -> str:
    """What a message is about. Its other words change with the rank."""
    if told := forgotten(message):
        return f".{told.member}"  # the dot tells it from the places where one object's member is lost
    quoted = _QUOTED.search(placeless(message))
    return quoted[1] if quoted else ""


def notes_about(warning: Warning, message: str) -> list[Note]:
    """The warning's violations that have the subject of `message`."""
    notes = (Note(warning.at, warning.message), *warning.violations)
    return [each for each in notes if subject(each.message) == subject(message)]


def name_parts(function: str) -> list[str]:
    """The identifiers of a qualified name."""
    return re.findall(r"\w+", _TEMPLATE_ARGUMENTS.sub("", placeless(function)))


def _traits(warning: Warning, code: Code) -> tuple[str, ...]:
    function = function_of(warning, code)
    file = "" if function and not function.private else PurePath(warning.at.file).name
    anchor = _anchor(warning, function, code)
    text = (_spelled(anchor.guard), _spelled(anchor.tokens)) if anchor else ()
    return warning.kind, file, placeless(warning.function), subject(warning.message), *text


def function_of(warning: Warning, code: Code) -> Definition | None:
    return max((each for each in code.named(warning.at.file, warning.function) if each.at <= warning.at), default=None)


def _anchor(warning: Warning, function: Definition | None, code: Code) -> Statement | None:
    """The statement to know a warning by. A leak is placed at a mere `}` or `return`, so its assignment is better."""
    outline = code.outline(warning.at.file)
    last = outline.index(warning.at)
    if last < 0:
        return None
    if function and warning.kind in LEAKS and (name := subject(warning.message)).isidentifier():
        before = outline.statements[max(outline.index(function.at), 0) : last + 1]
        return assignment(name, before) or before[-1]
    return outline.statements[last]


def assignment(name: str, statements: list[Statement]) -> Statement | None:
    """The last one to a variable, leaving out blocks that are closed by the end."""
    assigns = re.compile(rf"(?<!^\* )(?<!\. )(?<!- > )\b{re.escape(name)} = (?!=)")  # not `*p =`, `s.p =` or `s->p =`
    depth = statements[-1].depth
    for each in reversed(statements):
        depth = min(depth, each.depth)
        if each.depth == depth and assigns.search(" ".join(each.tokens)):
            return each
    return None


def _seniority(warning: Warning, code: Code) -> tuple[object, ...]:
    """Twins are numbered from the bottom up. Overloads go by their parameters, so that they may change places."""
    function, outline = function_of(warning, code), code.outline(warning.at.file)
    head = outline.statements[outline.index(function.at)].tokens if function and outline.statements else ()
    at = warning.at
    return at.file, head, -at.line, -at.column, not is_shown(warning), placeless(warning.message)


def _spelled(tokens: Iterable[str]) -> str:
    """A formatter may split a string literal in two, and an editor may save its accents in another encoding."""
    return "".join(tokens).replace('""', "").encode("ascii", "ignore").decode()


def digest(parts: Iterable[str]) -> str:
    return sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()[:12]
