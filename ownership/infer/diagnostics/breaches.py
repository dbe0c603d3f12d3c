"""The violations that go against an annotation. None of the usual doubts applies, since the programmer has spoken."""

from typing import NamedTuple

from ownership.findings.warning import Note
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind, sources, spendings
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import plain_name
from ownership.spec.annotations.words import Said
from ownership.spec.vocabulary import RESULT


class Breach(NamedTuple):
    said: Said
    subject: str  # what is annotated
    itself: bool  # that is the object in question, and not where it goes

    @property
    def claim(self) -> str:
        return f"{'it' if self.itself else self.subject} is {self.said.quoted}"

    @property
    def note(self) -> Note:
        return Note(self.said.at, f"{self.subject} is {'' if self.said.implicit else 'declared '}{self.said.quoted} here")


def breach_of(frame: Frame, reason: Reason, lost: bool) -> Breach | None:
    if reason.rule is not Rule.BALANCE or reason.symbol is None or (lost and reason.doubt):
        return None
    spent = spendings(reason)
    destination = _destination(frame, reason.symbol, spent[-1]) if spent else None
    homes = list(filter(None, (_source(frame, each) for each in sources(reason.symbol))))
    if lost:
        if destination and not destination.said.owns and reason.event.verb is Verb.HAND_BACK:
            return destination
        return homes[0] if annotated.is_taken(frame, reason.symbol) else None
    if lender := next((each for each in homes if not each.said.owns), None):
        return lender
    return destination if destination and destination.said.owns and len(spent) == 1 else None


def declared(frame: Frame, reason: Reason) -> Breach | None:
    """The annotation of the member or the global that a violation turns on."""
    slot = slot_behind(reason)
    said = frame.knowledge.annotated.get(slot) if slot else None
    return Breach(said, f"'{slot.label}'", itself=False) if slot and said else None


def _source(frame: Frame, symbol: Symbol) -> Breach | None:
    """What the parameter, member or result that an object came from is annotated as."""
    if said := annotated.argument(frame, symbol).stance:
        return Breach(said, f"'{symbol.name}'", itself=True)
    if symbol.slot and (said := frame.knowledge.annotated.get(symbol.slot.find())):
        return Breach(said, f"'{symbol.slot.find().label}'", itself=True)
    makers = (name for at, name in frame.seen.calls if (at, plain_name(name)) == (symbol.at, symbol.maker))
    for contract in filter(None, map(frame.program.contract, makers)) if symbol.origin is Origin.BORROWED else ():
        if said := contract.stance(RESULT):
            return Breach(said, f"the result of '{symbol.maker}'", itself=True)
    return None


def _destination(frame: Frame, symbol: Symbol, event: Event) -> Breach | None:
    if event.verb is Verb.HAND_BACK and (output := frame.seen.promised.get(symbol)):
        return Breach(output[1], "the result" if output[0] == RESULT else "the output", itself=False)
    slot = event.slot.find() if event.slot and event.verb is Verb.STORE else None
    said = frame.knowledge.annotated.get(slot) if slot else None
    return Breach(said, f"'{slot.label}'", itself=False) if slot and said else None
