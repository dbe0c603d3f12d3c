"""Deeds, said in the spec language."""

from collections.abc import Collection, Iterator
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
from ownership.program.written import as_written
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Callback,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Freed,
    Give,
    Named,
    New,
    Outcome,
    Path,
    Pointer,
    SameType,
    Set,
    SpecType,
    Step,
    Take,
    Variable,
)

_LEAVES = (Does.RETURN_TO, Does.DROP, Does.DROP_ALL, Does.OVERWRITE, Does.TAKE)
_ARRIVES = (Does.PUT, Does.COPY, Does.SELECT, Does.DUPLICATE)


@dataclass
class Writer:
    source: Source
    design: Design
    habits: Habits
    function: Function
    containers: dict[Root, str]
    leaders: dict[Root, Root]
    stored: dict[int, Field | None]  # the parameters that are elements
    deeds: frozenset[Deed]  # on any way
    arming: Collection[Destroyer] = ()

    def variable(self, root: Root, field: Field) -> str:
        """Each container of a routine has variables of its own, unless elements move from one to the other."""
        leader = self._moved_to.get(self.leaders[root], self.leaders[root])
        others = sorted(set(self.leaders.values()) - self._moved_to.keys(), key=lambda each: (each == RETURN, each))
        return self.design.variables[field] + (f"_{others.index(leader) + 1}" if others.index(leader) else "")

    @cached_property
    def _moved_to(self) -> dict[Root, Root]:
        """The containers that lose the elements which another gains."""
        losing = {deed.root for deed in self.deeds if deed.does in _LEAVES}
        moves = (deed for deed in sorted(self.deeds, key=repr) if deed.does in (Does.COPY, Does.SELECT))
        found: dict[Root, Root] = {}
        for deed in moves:
            if isinstance(deed.other, int) and deed.other in losing and deed.root not in found:
                found[deed.other] = deed.root
        return found

    # Types

    def parameter_types(self) -> list[SpecType]:
        return [self._parameter(position, held) for position, held in enumerate(self.function.parameter_types)]

    def returns_element(self, cases: list[Case]) -> bool:
        return any(each.returned is not None for each in cases) or bool(self._outputs(RETURN))

    def result_type(self, cases: list[Case]) -> SpecType:
        if outputs := self._outputs(RETURN):
            return Variable(self.variable(outputs[0].root, outputs[0].field))
        if returned := [each.returned for each in cases if each.returned is not None]:
            return self._parameter(returned[0], self.function.returns)
        held = self.function.returns
        return self._container(RETURN, held) if RETURN in self.containers else as_written(held)

    def _parameter(self, position: int, held: Type) -> SpecType:
        if position in self.containers:
            return self._container(position, held)
        if name := self._element_parameters.get(position):
            return Variable(name)
        if outputs := self._outputs(position):
            return Pointer(Variable(self.variable(outputs[0].root, outputs[0].field)))
        if held.kind is TypeKind.POINTER and not held.is_data_pointer:
            return self._callback(position)
        return as_written(held)

    @cached_property
    def _element_parameters(self) -> dict[int, str]:
        deeds = (deed for deed in sorted(self.deeds, key=repr) if deed.does in (Does.PUT, Does.RETURN_TO))
        return {deed.other: self.variable(deed.root, deed.field) for deed in deeds if isinstance(deed.other, int)}

    def _container(self, root: Root, held: Type) -> SpecType:
        selected = {
            deed.field: deed for deed in self.deeds if deed.does is Does.SELECT and deed.root == self.leaders[root]
        }
        arguments = tuple(
            Variable(self.variable(view.other, field), owns=False)
            if (view := selected.get(field)) and isinstance(view.other, int) and view.other not in self._moved_to
            else Variable(self.variable(root, field))
            for field in self.design.variables
        )
        pointer = Pointer(Named(self.source.layout.short_name(self.containers[root]), arguments))
        return Pointer(pointer) if is_indirect(held) else pointer

    def _callback(self, position: int) -> SpecType:
        """One that gets the elements which leave, but not all, must take just what they own."""
        calls = [(deed, deed.other) for deed in sorted(self.deeds, key=repr) if self._receiver(deed) == position]
        arities = [receiver.arity for _, receiver in calls if isinstance(receiver, Receiver)]
        parameters: list[SpecType] = [Pointer(VOID)] * max(arities, default=0)
        for deed, receiver in calls:
            if isinstance(receiver, Receiver) and self._is_told(deed):
                owns = None if position in self._exact_callbacks else False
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
    def _exact_callbacks(self) -> set[object]:
        dropped = {
            (deed.root, deed.field) for deed in self.deeds if deed.does in (Does.DROP, Does.OVERWRITE, Does.RETURN_TO)
        }
        return {
            deed.other.who
            for deed in self.deeds
            if deed.does is Does.CALL and (deed.root, deed.field) in dropped
            if isinstance(deed.other, Receiver) and isinstance(deed.other.who, int) and not deed.other.answers
        }

    def _is_told(self, call: Deed) -> bool:
        """Whether a callback is worth a word. A search's comparison is not."""
        searches = (
            any(deed.does in (Does.PUT, Does.PEEK, Does.TAKE) for deed in self.deeds) or RETURN in self.containers
        )
        return isinstance(call.other, Receiver) and not (call.other.answers and searches)

    def _outputs(self, target: Root) -> list[Deed]:
        return sorted(
            (deed for deed in self.deeds if deed.does in (Does.PEEK, Does.TAKE) and deed.other == target), key=repr
        )

    def _receiver(self, deed: Deed) -> int | Field | Fate | None:
        """Who gets the element. A release that a flag in the container decides is the flag's doing."""
        if not isinstance(deed.other, Receiver):
            return None
        return (
            self.habits.switches.get(deed.field, deed.other.who) if isinstance(deed.other.who, Fate) else deed.other.who
        )

    # Clauses

    def clauses(self) -> Iterator[Clause]:
        for deed in sorted(self.deeds, key=repr):
            who = self._receiver(deed)
            if isinstance(who, Fate):
                name = self.variable(deed.root, deed.field)
                yield from [Freed(name, who.family)] if who.family else ()
                yield from [Destroyer(name, True)] if deed.does is Does.CALL else ()
            elif deed.does is Does.COPY and isinstance(deed.other, int) and deed.other not in self._moved_to:
                yield SameType(self.variable(deed.root, deed.field), Variable(self.variable(deed.other, deed.field)))

    # Outcomes

    def outcomes(self, cases: list[Case]) -> tuple[Outcome, ...]:
        outcomes = [Outcome(each.guard, tuple(dict.fromkeys(self._effects(each)))) for each in cases]
        if len({each.effects for each in outcomes}) == 1:
            return (Outcome((), outcomes[0].effects),)
        return tuple(outcomes)

    def _effects(self, case: Case) -> Iterator[Effect]:
        for root in sorted(set(self.leaders.values())):
            for field in self.design.variables:
                deeds = sorted((deed for deed in case.deeds if (deed.root, deed.field) == (root, field)), key=repr)
                yield from self._leaving(root, field, deeds, case)
                yield from self._arriving(root, field, deeds)
        for deed in sorted(case.deeds, key=repr):
            if deed.does is Does.CONSUME and isinstance(deed.other, int) and deed.other in self._element_parameters:
                yield Take(Path(deed.other), self._element_parameters[deed.other])
            elif deed.does is Does.GIVE_UP and isinstance(deed.other, int):
                yield Elements(Action.EMPTY, self._path(deed.root), self.variable(deed.root, deed.field))
                yield Elements(Action.FILL, self._path(deed.other), self.variable(deed.root, deed.field))
        if case.returned is not None:
            yield Set(RESULT, Path(case.returned))

    def _arriving(self, root: Root, field: Field, deeds: list[Deed]) -> Iterator[Effect]:
        name, path = self.variable(root, field), self._path(root)
        for deed in deeds:
            if deed.does is Does.START and not any(each.does in _ARRIVES and each.root == root for each in self.deeds):
                yield Elements(Action.EMPTY, path, name)
            elif deed.does is Does.FIND_EMPTY:
                yield Elements(Action.EMPTY, path, name)
            elif deed.does is Does.PUT and isinstance(deed.other, int):
                yield Take(Path(deed.other), name)
            elif deed.does is Does.COPY and isinstance(deed.other, int) and deed.other not in self._moved_to:
                yield Elements(Action.DRAIN, self._path(deed.other), self.variable(deed.other, field), name)
            elif deed.does is Does.LOSE:
                yield Escape(path)
            is_implied = deed.does is Does.PUT and not path.steps and not any(each.does is Does.TAKE for each in deeds)
            if (
                deed.does in _ARRIVES
                and not is_implied
                and not (deed.does is Does.SELECT and deed.other not in self._moved_to)
            ):
                yield Elements(Action.FILL, path, name)

    def _leaving(self, root: Root, field: Field, deeds: list[Deed], case: Case) -> Iterator[Effect]:
        name, path, does = self.variable(root, field), self._path(root), {deed.does for deed in deeds}
        receivers = [(deed, self._receiver(deed)) for deed in deeds if isinstance(deed.other, Receiver)]
        hook = (self.habits.switches | self.habits.hooks).get(field)
        destroys = any(who == hook or (isinstance(who, Fate) and deed.does is Does.CALL) for deed, who in receivers)
        keeps = field in self.habits.destroyed and not destroys
        settled = root in self._moved_to or any(who in self._exact_callbacks for _, who in receivers)
        for deed, who in receivers:
            if deed.does is Does.CALL_ALL and isinstance(who, Fate) and not destroys:
                yield Elements(Action.DRAIN, path, name)
            elif deed.does is Does.CALL_ALL and isinstance(who, int) and not settled and self._is_told(deed):
                yield Elements(Action.DRAIN, path, name, Path(who))
        targets = {deed.other: deed.does for deed in deeds if deed.does is Does.PEEK}
        targets |= {deed.other: deed.does for deed in deeds if deed.does is Does.TAKE}
        same = next((deed.other for deed in deeds if deed.does is Does.RETURN_TO and isinstance(deed.other, int)), None)
        if Does.DROP_ALL in does or any(deed.does is Does.CALL_ALL and who == hook for deed, who in receivers):
            yield Elements(Action.EMPTY if settled else Action.ABANDON if keeps else Action.CLEAR, path, name)
        elif same is not None and not (destroys or settled):
            yield Give(Path(same), name)
        elif settled or Does.TAKE in does:
            pass
        elif Does.OVERWRITE in does or (Does.DROP in does and Does.PUT in does and not self.habits.counters):
            yield Elements(Action.DISPLACE, path, name)
        elif Does.DROP in does or same is not None:
            yield Elements(Action.STEAL if keeps else Action.REMOVE, path, name)
        elif not does and not case.deeds and self._pops(root, field):
            yield Elements(Action.EMPTY, path, name)
        for target, how in targets.items():
            if isinstance(target, int):
                source = New(name if how is Does.TAKE else False) if same is None or destroys else Path(same)
                yield Set(RESULT if target == RETURN else Path(target, (Step.LOAD,)), source)

    def _pops(self, root: Root, field: Field) -> bool:
        """Whether the routine takes whichever element comes next, so that it fails only if there is none."""
        takes = any(deed[:3] == (Does.TAKE, root, field) for deed in self.deeds)
        others = set(range(len(self.function.parameters))) - self.containers.keys()
        is_holder = self.containers[root] in self.design.holders
        return takes and is_holder and all(self._outputs(position) for position in others)

    def _path(self, root: Root) -> Path:
        held = self.function.returns if root == RETURN else self.function.parameter_types[root]
        return Path(root, (Step.LOAD,) if is_indirect(held) else ())
