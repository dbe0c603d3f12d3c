"""What a caller needs of a function."""

from collections import defaultdict
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Sharing
from ownership.ir.types import Location
from ownership.schedule.packing import Typed, digest_of
from ownership.spec.vocabulary import Effect, Named, Path, Pointer, Signature, SpecType, Variable


class Objection(NamedTuple):
    """Why a function needs elements that do not own: what would go wrong if they did, and where."""

    is_leak: bool
    at: Location


class Hazard(NamedTuple):
    """Elements that a destructor drops, unless there are none."""

    slot: Slot
    at: Location


@dataclass(frozen=True)
class Summary:
    signature: Signature
    stirred: frozenset[Slot] = frozenset()  # slots that it writes beyond the reach of the signature's paths
    emptied: frozenset[str] = frozenset()  # records whose members it checks as it frees them
    allocations: dict[Path, Location] = field(default_factory=dict, compare=False)  # of what it hands back
    shrunk: frozenset[str] = frozenset()  # the type variables of the containers that it takes elements out of
    objections: dict[str, Objection] = field(default_factory=dict, compare=False)  # by type variable
    hazards: tuple[Hazard, ...] = ()
    sites: dict[Path, Location] = field(default_factory=dict, compare=False)  # where it releases or overwrites each
    typed: frozenset[Path] = field(default=frozenset(), compare=False)  # the outputs that it makes, not just obtains
    shared: dict[Path, Sharing] = field(default_factory=dict, compare=False)
    picks: bool = False  # it releases one element of a container that is passed by value
    unlinked: frozenset[Slot] = frozenset()  # the kinds of intrusive list that it takes nodes off

    @cached_property
    def effects(self) -> list[Effect]:
        """The effects of all the outcomes together."""
        return [effect for outcome in self.signature.outcomes for effect in outcome.effects]

    @cached_property
    def containers(self) -> dict[str, list[int]]:
        """For each type variable, the parameters that are containers of it, and RETURN if the result is one."""
        found = defaultdict(list)
        for position, held in enumerate(
            (self.signature.result, *(each.type for each in self.signature.parameters)), -1
        ):
            for variable in dict.fromkeys(element_variables(held)):
                found[variable].append(position)
        return found

    @cached_property
    def behaviour(self) -> bytes:
        """States have no bearing on ownership, so they do not tell two behaviours apart."""
        return digest_of([(each.guard, each.effects, each.throws) for each in self.signature.outcomes])


def element_variables(held: SpecType) -> list[str]:
    match held:
        case Pointer(Named(arguments=arguments)):
            return [argument.name for argument in arguments if isinstance(argument, Variable) and argument.owns is None]
    return []


class Summaries(Typed[Any]):
    """Equal summaries must pack alike, or their callers would be analysed again for nothing."""

    def pack(self, value: Summary) -> bytes:
        parts = ((each.name, getattr(value, each.name)) for each in fields(value))
        return super().pack({name: sorted(each, key=repr) if type(each) is frozenset else each for name, each in parts})
