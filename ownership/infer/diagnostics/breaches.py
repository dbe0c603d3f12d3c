"""A *breach* is a violation that goes against an annotation. The rules of `escapes` do not apply to it."""

from typing import NamedTuple

from ownership.findings.warning import Note
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, transfers
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import plain_name
from ownership.spec.annotations.words import Said, Word
from ownership.spec.vocabulary import RESULT


class Breach(NamedTuple):
    annotation: Said
    subject: str  # what is annotated
    itself: bool  # the annotation is on the object in question, and not on where it goes

    @property
    def statement(self) -> str:
        return f"{'it' if self.itself else self.subject} is {self.annotation.declared}"

    @property
    def note(self) -> Note:
        return Note(self.annotation.at, f"{self.subject} is {self.annotation.declared} here")


def breach_of(frame: Frame, reason: Reason, is_leak: bool) -> Breach | None:
    """The annotation that a violation breaks, if any. An object that escaped may not have leaked, and breaks none."""
    if reason.rule is not Rule.BALANCE or reason.symbol is None or (is_leak and reason.escape):
        return None
    return (_breach_by_leak if is_leak else _breach_by_excess)(frame, reason, reason.symbol)


def _breach_by_leak(frame: Frame, reason: Reason, symbol: Symbol) -> Breach | None:
    """The annotation that a leak breaks: the object goes where nothing owns, or came in as the function's own."""
    destination = _destination(frame, symbol, reason.event)
    if destination and not destination.annotation.owns and destination.annotation.word is not Word.SHARED:
        return destination
    return _source(frame, symbol) if annotated.is_taken(frame, symbol) else None


def _breach_by_excess(frame: Frame, reason: Reason, symbol: Symbol) -> Breach | None:
    """The annotation that a release or a store too many breaks. None if it is an ordinary double free."""
    for source in (_source(frame, alternative) for alternative in alternatives_of(symbol)):
        word = source and source.annotation
        if word and not word.owns and all(annotated.applies_to(frame, word, event.family) for event in reason.history):
            return source
    # A store to a slot with no name, as in `*out = p`, only passes the object on, and does not count.
    spent = [
        event for event in transfers(reason) if event.verb is not Verb.STORE or (event.slot and event.slot.find().name)
    ]
    destination = _destination(frame, symbol, spent[0]) if len(spent) == 1 else None
    return destination if destination and destination.annotation.owns else None


def declared(frame: Frame, slot: Slot | None, itself: bool = False) -> Breach | None:
    """The annotation of the member or the global that a slot stands for, if it has one."""
    annotation = frame.knowledge.stated.annotations.get(slot.find()) if slot else None
    return Breach(annotation, f"'{slot.find().label}'", itself) if slot and annotation else None


def _source(frame: Frame, symbol: Symbol) -> Breach | None:
    """The annotation of the parameter, member or result that an object came from: its `stance` on who owns it."""
    if annotation := annotated.argument(frame, symbol).stance:
        return Breach(annotation, f"'{symbol.name}'", itself=True)
    if member := declared(frame, symbol.slot, itself=True):
        return member
    callees = (name for at, name in frame.seen.uses.calls if (at, plain_name(name)) == (symbol.at, symbol.returned_by))
    for contract in filter(None, map(frame.program.contract, callees)) if symbol.origin is Origin.BORROWED else ():
        if annotation := contract.stance(RESULT):
            return Breach(annotation, f"the result of '{symbol.returned_by}'", itself=True)
    return None


def _destination(frame: Frame, symbol: Symbol, event: Event) -> Breach | None:
    """The annotation of the output or the member that `event` puts an object in."""
    if event.verb is Verb.HAND_BACK and (output := frame.seen.outputs.annotated.get(symbol)):
        return Breach(output[1], "the result" if output[0] == RESULT else "the output", itself=False)
    return declared(frame, event.slot) if event.verb is Verb.STORE else None
