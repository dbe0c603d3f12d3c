"""The comments that `spec suggest` prints above a draft: one sentence, with a location, for each element effect."""

from collections.abc import Iterable
from typing import NamedTuple

from ownership.containers.drafting.effects import EffectKind, ElementEffect, ElementEffects
from ownership.containers.tracing.facts import ElementCall, Event, Fact, FunctionTrace, Recipient
from ownership.containers.tracing.values import Input
from ownership.ir.types import Field, Location, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


class Evidence(NamedTuple):
    at: Location
    text: str


_WORDS = {
    EffectKind.INIT: "starts with no {element}",
    EffectKind.FIND_EMPTY: "can tell that there is no {element}",
    EffectKind.PUT: "stores {other} as an {element}",
    EffectKind.CONSUME: "releases {other} instead of storing it",
    EffectKind.COPY: "copies every {element} of {other}",
    EffectKind.SELECT: "copies some {element} of {other}",
    EffectKind.DUPLICATE: "stores what a callback returns as an {element}",
    EffectKind.PEEK: "hands out an {element} through {other}, and leaves it in place",
    EffectKind.TAKE: "hands out an {element} through {other}, and {cause}",
    EffectKind.REMOVE_INPUT: "removes the {element} that equals {other}",
    EffectKind.OVERWRITE: "may overwrite an {element}",
    EffectKind.DROP: "drops one {element}, as it {cause}",
    EffectKind.DROP_ALL: "drops every {element}, as it {cause}",
    EffectKind.SPLICE: "links all its nodes into {other}",
    EffectKind.CALL: "passes one {element} to {other}",
    EffectKind.CALL_ALL: "passes every {element} to {other}",
    EffectKind.ESCAPE: "lets an {element} go where it cannot be followed",
}
_CAUSES = {
    Event.FREE: "frees the memory that held it",
    Event.STEP: "moves '{member}' past it",
    Event.STORE: "overwrites it",
    Event.ASSIGN: "sets '{member}'",
    Event.ZERO_FILL: "wipes the record",
    Event.RELINK: "unlinks its node",
}


def evidence(function: Function, trace: FunctionTrace, effects: ElementEffects, sets: Iterable[Fact]) -> list[Evidence]:
    """One sentence for each effect, and for each fact in `sets` that assigns the container's destroyer."""
    found = {_words(function, effect, fact): trace.locations.get(fact, function.at) for effect, fact in effects.items()}
    for fact in sets:
        if fact.event is Event.ASSIGN and fact.field:
            kept = f"keeps {_name(function, fact.detail.position)} in" if isinstance(fact.detail, Input) else "sets"
            found[f"{kept} '{fact.field.name}', which decides what becomes of dropped elements"] = trace.locations[fact]
    return sorted(Evidence(at, text) for text, at in found.items())


def _words(function: Function, effect: ElementEffect, fact: Fact) -> str:
    cause = _CAUSES.get(fact.event, "").format(member=fact.field.name if fact.field else "")
    other = effect.other.callee if isinstance(effect.other, ElementCall) else effect.other
    element = f"element in '{effect.field.name}'"
    return _WORDS[effect.kind].format(element=element, other=_name(function, other), cause=cause)


def _name(function: Function, other: Recipient | None) -> str:
    if isinstance(other, Field):
        return f"the function in '{other.name}'"
    if isinstance(other, int):
        return "the result" if other == RETURN else f"'{plain_name(function.parameters[other])}'"
    return "a function that releases it"
