"""The types in a draft: which parameters are containers, elements, outputs and callbacks."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ownership.containers.design import Design
from ownership.containers.drafting.deeds import Deed, Does
from ownership.containers.drafting.habits import Habits
from ownership.containers.drafting.outcomes import Case
from ownership.containers.fates import Fate
from ownership.containers.source import Source, is_indirect
from ownership.containers.tracing.facts import Receiver
from ownership.containers.tracing.values import Root
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Function
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import (
    RETURN,
    Callback,
    Destroyer,
    Named,
    Path,
    Pointer,
    SpecType,
    Variable,
)
from ownership.spec.written import as_written

_LEAVES = (Does.RETURN_TO, Does.DROP, Does.DROP_ALL, Does.OVERWRITE, Does.TAKE)


@dataclass
class Types:
    source: Source
    design: Design
    habits: Habits
    function: Function
    containers: dict[Root, str]
    leaders: dict[Root, Root]
    deeds: frozenset[Deed]  # on any way
    arming: Collection[Destroyer] = ()

    def variable(self, root: Root, field: Field) -> str:
        """Each container of a routine has variables of its own, unless elements move from one to the other."""
        leader = self.moved_to.get(self.leaders[root], self.leaders[root])
        others = sorted(set(self.leaders.values()) - self.moved_to.keys(), key=lambda each: (each == RETURN, each))
        return self.design.variables[field] + (f"_{others.index(leader) + 1}" if others.index(leader) else "")

    @cached_property
    def moved_to(self) -> dict[Root, Root]:
        """The containers that lose the elements which another gains."""
        losing = {deed.root for deed in self.deeds if deed.does in _LEAVES}
        moves = (deed for deed in sorted(self.deeds, key=repr) if deed.does in (Does.COPY, Does.SELECT))
        found: dict[Root, Root] = {}
        for deed in moves:
            if isinstance(deed.other, int) and deed.other in losing and deed.root not in found:
                found[deed.other] = deed.root
        return found

    def parameter_types(self) -> list[SpecType]:
        return [self._parameter(position, held) for position, held in enumerate(self.function.parameter_types)]

    def returns_element(self, cases: list[Case]) -> bool:
        return any(each.returned is not None for each in cases) or bool(self.outputs(RETURN))

    def result_type(self, cases: list[Case]) -> SpecType:
        if outputs := self.outputs(RETURN):
            return Variable(self.variable(outputs[0].root, outputs[0].field))
        if returned := [each.returned for each in cases if each.returned is not None]:
            return self._parameter(returned[0], self.function.returns)
        held = self.function.returns
        return self._container(RETURN, held) if RETURN in self.containers else as_written(held)

    def _parameter(self, position: int, held: Type) -> SpecType:
        if position in self.containers:
            return self._container(position, held)
        if name := self.element_parameters.get(position):
            return Variable(name)
        if outputs := self.outputs(position):
            return Pointer(Variable(self.variable(outputs[0].root, outputs[0].field)))
        if held.kind is TypeKind.POINTER and not held.is_data_pointer:
            return self._callback(position)
        return as_written(held)

    @cached_property
    def element_parameters(self) -> dict[int, str]:
        deeds = (deed for deed in sorted(self.deeds, key=repr) if deed.does in (Does.PUT, Does.RETURN_TO))
        return {deed.other: self.variable(deed.root, deed.field) for deed in deeds if isinstance(deed.other, int)}

    def _container(self, root: Root, held: Type) -> SpecType:
        arguments = tuple(Variable(self.variable(root, field)) for field in self.design.variables)
        pointer = Pointer(Named(self.source.layout.short_name(self.containers[root]), arguments))
        return Pointer(pointer) if is_indirect(held) else pointer

    def _callback(self, position: int) -> SpecType:
        """One that gets the elements which leave, but not all, must take just what they own."""
        calls = [(deed, deed.other) for deed in sorted(self.deeds, key=repr) if self.receiver(deed) == position]
        arities = [receiver.arity for _, receiver in calls if isinstance(receiver, Receiver)]
        parameters: list[SpecType] = [Pointer(VOID)] * max(arities, default=0)
        for deed, receiver in calls:
            if isinstance(receiver, Receiver) and self.is_told(deed):
                owns = None if position in self.exact_callbacks else False
                parameters[receiver.place] = Variable(self.variable(deed.root, deed.field), owns)
        answers = any(isinstance(receiver, Receiver) and receiver.answers for _, receiver in calls)
        if destroyed := next((each.variable for each in self.arming if each.by == Path(position)), None):
            parameters = [Variable(destroyed, False)]
        copies = [self.variable(deed.root, deed.field) for deed in self.deeds if deed.does is Does.DUPLICATE]
        if answers and len(copies) == len(calls) == 1:
            parameters[0] = Variable(self.variable(calls[0][0].root, calls[0][0].field), False)
            return Callback(tuple(parameters), Variable(copies[0]))
        return Callback(tuple(parameters), Named("int") if answers else VOID)

    @cached_property
    def exact_callbacks(self) -> set[object]:
        dropped = {
            (deed.root, deed.field) for deed in self.deeds if deed.does in (Does.DROP, Does.OVERWRITE, Does.RETURN_TO)
        }
        return {
            deed.other.who
            for deed in self.deeds
            if deed.does is Does.CALL and (deed.root, deed.field) in dropped
            if isinstance(deed.other, Receiver) and isinstance(deed.other.who, int) and not deed.other.answers
        }

    def is_told(self, call: Deed) -> bool:
        """Whether a callback is worth a word. A search's comparison is not."""
        searches = (
            any(deed.does in (Does.PUT, Does.PEEK, Does.TAKE) for deed in self.deeds) or RETURN in self.containers
        )
        return isinstance(call.other, Receiver) and not (call.other.answers and searches)

    def outputs(self, target: Root) -> list[Deed]:
        return sorted(
            (deed for deed in self.deeds if deed.does in (Does.PEEK, Does.TAKE) and deed.other == target), key=repr
        )

    def receiver(self, deed: Deed) -> int | Field | Fate | None:
        """Who gets the element. A release that a flag in the container decides is the flag's doing."""
        if not isinstance(deed.other, Receiver):
            return None
        return (
            self.habits.switches.get(deed.field, deed.other.who) if isinstance(deed.other.who, Fate) else deed.other.who
        )
