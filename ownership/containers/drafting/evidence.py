"""Why a draft says what it does, in the programmer's words."""

from collections.abc import Iterable
from typing import NamedTuple

from ownership.containers.drafting.deeds import Deed, Deeds, Does
from ownership.containers.fates import Fate
from ownership.containers.tracing.facts import Fact, Receiver, Saw, Trace
from ownership.containers.tracing.values import Given
from ownership.ir.types import Field, Location, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


class Evidence(NamedTuple):
    at: Location
    text: str


_WORDS = {
    Does.START: "starts with no {element}",
    Does.FIND_EMPTY: "can tell that there is no {element}",
    Does.PUT: "stores {other} as an {element}",
    Does.CONSUME: "releases {other} instead of storing it",
    Does.COPY: "copies every {element} of {other}",
    Does.SELECT: "copies some {element} of {other}",
    Does.DUPLICATE: "stores what a callback returns as an {element}",
    Does.PEEK: "hands out an {element} through {other}, and leaves it in place",
    Does.TAKE: "hands out an {element} through {other}, and {sign}",
    Does.RETURN_TO: "removes the {element} that equals {other}",
    Does.OVERWRITE: "may overwrite an {element}",
    Does.DROP: "drops one {element}, as it {sign}",
    Does.DROP_ALL: "drops every {element}, as it {sign}",
    Does.GIVE_UP: "links all its nodes into {other}",
    Does.CALL: "passes one {element} to {other}",
    Does.CALL_ALL: "passes every {element} to {other}",
    Does.LOSE: "lets an {element} go where it cannot be followed",
}
_SIGNS = {
    Saw.RELEASE: "frees the memory that held it",
    Saw.STEP: "moves '{member}' past it",
    Saw.STORE: "overwrites it",
    Saw.ASSIGN: "sets '{member}'",
    Saw.WIPE: "wipes the record",
    Saw.RELINK: "unlinks its node",
}


def evidence(function: Function, trace: Trace, deeds: Deeds, arming: Iterable[Fact]) -> list[Evidence]:
    found = {_words(function, deed, fact): trace.places.get(fact, function.at) for deed, fact in deeds.items()}
    for fact in arming:
        if fact.saw is Saw.ASSIGN and fact.field:
            kept = f"keeps {_name(function, fact.detail.position)} in" if isinstance(fact.detail, Given) else "sets"
            found[f"{kept} '{fact.field.name}', which decides what becomes of dropped elements"] = trace.places[fact]
    return sorted(Evidence(at, text) for text, at in found.items())


def _words(function: Function, deed: Deed, fact: Fact) -> str:
    sign = _SIGNS.get(fact.saw, "").format(member=fact.field.name if fact.field else "")
    other = deed.other.who if isinstance(deed.other, Receiver) else deed.other
    return _WORDS[deed.does].format(element=f"element in '{deed.field.name}'", other=_name(function, other), sign=sign)


def _name(function: Function, other: int | Field | Fate | None) -> str:
    if isinstance(other, Field):
        return f"the function in '{other.name}'"
    if isinstance(other, int):
        return "the result" if other == RETURN else f"'{plain_name(function.parameters[other])}'"
    return "a function that releases it"
