"""The violations that go against an annotation. None of the usual doubts applies, since the programmer has spoken."""

from typing import NamedTuple

from ownership.findings.warning import Note
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind, sources, spendings
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import plain_name
from ownership.spec.annotations.words import Said, Word
from ownership.spec.vocabulary import RESULT


class Breach(NamedTuple):
    said: Said
    subject: str  # what is annotated
    itself: bool  # that is the object in question, and not where it goes

    @property
    def claim(self) -> str:
        return f"{'it' if self.itself else self.subject} is {self.said.declared}"

    @property
    def note(self) -> Note:
        return Note(self.said.at, f"{self.subject} is {self.said.declared} here")


def breach_of(frame: Frame, reason: Reason, lost: bool) -> Breach | None:
    if reason.rule is not Rule.BALANCE or reason.symbol is None or (lost and reason.doubt):
        return None
    return (_of_loss if lost else _of_excess)(frame, reason, reason.symbol)


def _of_loss(frame: Frame, reason: Reason, symbol: Symbol) -> Breach | None:
    destination = _destination(frame, symbol, reason.event)
    if destination and not destination.said.owns and destination.said.word is not Word.SHARED:
        return destination
    return _source(frame, symbol) if annotated.is_taken(frame, symbol) else None


def _of_excess(frame: Frame, reason: Reason, symbol: Symbol) -> Breach | None:
    """What was owned, and is spent twice, is an ordinary double free."""
    for home in (_source(frame, each) for each in sources(symbol)):
        if (
            home
            and not home.said.owns
            and all(annotated.covers(frame, home.said, each.family) for each in reason.history)
        ):
            return home
    # The cell of an out-parameter only passes it on.
    spent = [each for each in spendings(reason) if each.verb is not Verb.STORE or (each.slot and each.slot.find().name)]
    destination = _destination(frame, symbol, spent[0]) if len(spent) == 1 else None
    return destination if destination and destination.said.owns else None


def declared(frame: Frame, reason: Reason) -> Breach | None:
    """The annotation of the member or the global that a violation turns on."""
    slot = slot_behind(reason)
    said = frame.knowledge.stated.annotations.get(slot) if slot else None
    return Breach(said, f"'{slot.label}'", itself=False) if slot and said else None


def _source(frame: Frame, symbol: Symbol) -> Breach | None:
    """What the parameter, member or result that an object came from is annotated as."""
    if said := annotated.argument(frame, symbol).stance:
        return Breach(said, f"'{symbol.name}'", itself=True)
    if symbol.slot and (said := frame.knowledge.stated.annotations.get(symbol.slot.find())):
        return Breach(said, f"'{symbol.slot.find().label}'", itself=True)
    makers = (name for at, name in frame.seen.uses.calls if (at, plain_name(name)) == (symbol.at, symbol.maker))
    for contract in filter(None, map(frame.program.contract, makers)) if symbol.origin is Origin.BORROWED else ():
        if said := contract.stance(RESULT):
            return Breach(said, f"the result of '{symbol.maker}'", itself=True)
    return None


def _destination(frame: Frame, symbol: Symbol, event: Event) -> Breach | None:
    if event.verb is Verb.HAND_BACK and (output := frame.seen.outputs.annotated.get(symbol)):
        return Breach(output[1], "the result" if output[0] == RESULT else "the output", itself=False)
    slot = event.slot.find() if event.slot and event.verb is Verb.STORE else None
    said = frame.knowledge.stated.annotations.get(slot) if slot else None
    return Breach(said, f"'{slot.label}'", itself=False) if slot and said else None
