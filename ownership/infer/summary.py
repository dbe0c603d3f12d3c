"""The summary of a function: its signature, and what else its callers' walks need that a signature cannot say."""

from collections import defaultdict
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Sharing
from ownership.ir.types import Location
from ownership.schedule.packing import Typed, digest_of
from ownership.spec.vocabulary import Effect, Named, Path, Pointer, Signature, SpecType, Variable


class BorrowReason(NamedTuple):
    """Why a function needs elements that do not own: what would go wrong if they did, and where."""

    is_leak: bool
    at: Location


class DroppedElements(NamedTuple):
    """The elements that a destructor drops unreleased. That leaks only if the container is not empty."""

    slot: Slot
    at: Location


@dataclass(frozen=True)
class Summary:
    signature: Signature
    modified: frozenset[Slot] = frozenset()  # the slots that it fills beyond the reach of the signature's paths
    freed_records: frozenset[str] = frozenset()  # the records whose members it checks as it frees them
    allocations: dict[Path, Location] = field(default_factory=dict, compare=False)  # the site of each new output
    removed_from: frozenset[str] = frozenset()  # the type variables of the containers that it removes from
    borrow_reasons: dict[str, BorrowReason] = field(default_factory=dict, compare=False)  # by type variable
    dropped_elements: tuple[DroppedElements, ...] = ()
    sites: dict[Path, Location] = field(default_factory=dict, compare=False)  # where it releases or sets each input
    typed_outputs: frozenset[Path] = field(default=frozenset(), compare=False)  # allocated with a type
    sharing: dict[Path, Sharing] = field(default_factory=dict, compare=False)  # where else each output is stored
    releases_from_copy: bool = False  # it releases one element of a container that is passed by value
    unlinked: frozenset[Slot] = frozenset()  # the kinds of intrusive list that it takes nodes off

    @cached_property
    def effects(self) -> list[Effect]:
        """The effects of all the outcomes together."""
        return [effect for outcome in self.signature.outcomes for effect in outcome.effects]

    @cached_property
    def containers(self) -> dict[str, list[int]]:
        """For each type variable, the parameters that are containers of it, and RETURN if the result is one."""
        found = defaultdict(list)
        types = (self.signature.result, *(parameter.type for parameter in self.signature.parameters))
        for position, type_ in enumerate(types, -1):
            for variable in dict.fromkeys(element_variables(type_)):
                found[variable].append(position)
        return found

    @cached_property
    def behaviour(self) -> bytes:
        """A digest of what the outcomes do to ownership. A call applies only one of the targets that share it."""
        return digest_of([(outcome.guard, outcome.effects, outcome.throws) for outcome in self.signature.outcomes])


def element_variables(type_: SpecType) -> list[str]:
    """The type variables of a container's elements: `T` in `list<T> *`, unless it is marked `own` or `ref`."""
    match type_:
        case Pointer(Named(arguments=arguments)):
            return [argument.name for argument in arguments if isinstance(argument, Variable) and argument.owns is None]
    return []


class SummaryCodec(Typed[Any]):
    """Packs equal summaries into equal bytes, so that their callers are not analysed again for nothing."""

    def pack(self, value: Summary) -> bytes:
        parts = ((member.name, getattr(value, member.name)) for member in fields(value))
        return super().pack({name: sorted(part, key=repr) if type(part) is frozenset else part for name, part in parts})
