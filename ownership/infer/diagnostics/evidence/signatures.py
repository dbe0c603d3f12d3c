"""The signatures of the functions that returned a warning's object, or were given it."""

import re
from collections.abc import Collection, Iterator, Sequence
from os.path import realpath

from msgspec.structs import replace

from ownership.findings.evidence import Premise, Source
from ownership.infer.boundary.spelling import as_written
from ownership.infer.knowledge import Knowledge
from ownership.infer.limits import MOST_SIGNATURES_SHOWN
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, alternatives_of
from ownership.ir.types import plain_name
from ownership.schedule.tables import Derived
from ownership.spec.mentions import variables_in
from ownership.spec.printer import format_alone
from ownership.spec.vocabulary import Signature, Topic

_NUMBERED = re.compile(r"(?<!struct )(?<![.>:])\bT\d+\b")


class Premises:
    """Finds the signatures that a warning rests on. A `Premise` is one of them as text, with where it came from."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._program = knowledge.structure.program
        self._titles = Derived(knowledge.store, self._program.titles.of)  # another overload changes a title
        self._places = {place.key: place.at for place in self._program.specs.places if place.topic is Topic.FUNCTION}

    def behind(self, frame: Frame, reasons: Sequence[Reason]) -> tuple[Premise, ...]:
        names = dict.fromkeys(_callees(frame, reasons))
        return tuple(dict.fromkeys(filter(None, map(self._premise, names))))[:MOST_SIGNATURES_SHOWN]

    def _premise(self, name: str) -> Premise | None:
        program, summary, plain = self._program, self._knowledge.summary(name), plain_name(name)
        if summary is None or not plain:
            return None
        signature, body = summary.signature, program.functions.get(name)
        if body and not program.spec(name):
            return Premise(
                plain, Source.INFERRED, self._text(as_written(signature, body, program.layout), name), body.at
            )
        if signature.name in program.specs.shipped:
            return Premise(plain, Source.SHIPPED, format_alone(signature, program.specs))
        if contract := program.contract(name):
            return Premise(plain, Source.ANNOTATED, self._text(signature, name), contract.prototype.result.at)
        if at := self._places.get(signature.name):
            return Premise(plain, Source.USER, self._text(signature, name), at._replace(file=realpath(at.file)))
        return Premise(plain, Source.DRAFTED, self._text(signature, name))

    def _text(self, signature: Signature, name: str) -> str:
        """As it can be pasted into a spec."""
        titled = replace(self._program.data_titles.titled(signature), name=self._titles[name])
        return _with_letters(format_alone(titled, self._program.specs), variables_in(titled))


def _with_letters(text: str, variables: Collection[str]) -> str:
    """The type variables that inference numbered get the letters that a person would choose."""
    unused = (letter for letter in "TUVWXYZ" if not re.search(rf"\b{letter}\b", text))
    letters = dict(zip(sorted(filter(_NUMBERED.fullmatch, variables)), unused, strict=False))
    return _NUMBERED.sub(lambda each: letters.get(each[0], each[0]), text)


def _callees(frame: Frame, reasons: Sequence[Reason]) -> Iterator[str]:
    """The functions that did something to the violations' objects, and then those that only borrowed them."""
    calls = frame.seen.uses.calls
    for reason in reasons:
        sites = [(source.at, source.returned_by) for source in alternatives_of(reason.symbol)]
        sites += [(event.at, event.callee) for event in (*reason.history, reason.escape, reason.event) if event]
        yield from (name for site in sites for at, name in calls if (at, plain_name(name)) == site)
    objects = {symbol for reason in reasons for symbol in (reason.symbol, *alternatives_of(reason.symbol))}
    yield from (name for (_, name), given in calls.items() if not objects.isdisjoint(given))
