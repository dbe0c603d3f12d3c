"""The types in a draft: which parameters are containers, elements, outputs and callbacks."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ownership.containers.code_index import CodeIndex, is_callback, is_double_pointer
from ownership.containers.drafting.cases import DraftCase
from ownership.containers.drafting.effects import EffectKind, ElementEffect
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.escapes import EscapeSummary
from ownership.containers.implementation import Implementation
from ownership.containers.tracing.facts import ElementCall, Recipient
from ownership.containers.tracing.values import Root
from ownership.ir.types import Field, Type
from ownership.ir.units import Function
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import RETURN, Callback, Destroyer, Named, Path, Pointer, SpecType, Variable
from ownership.spec.written import as_written

_REMOVES = (EffectKind.REMOVE_INPUT, EffectKind.DROP, EffectKind.DROP_ALL, EffectKind.OVERWRITE, EffectKind.TAKE)


@dataclass
class DraftTypes:
    code: CodeIndex
    impl: Implementation
    roles: MemberRoles
    function: Function
    containers: dict[Root, str]  # the parameters (by position) and the result that are containers, with their records
    leaders: dict[Root, Root]  # for each root, the one that stands for its container
    effects: frozenset[ElementEffect]  # of all the routine's paths
    destroyer_clauses: Collection[Destroyer] = ()

    def of_kind(self, *kinds: EffectKind) -> list[ElementEffect]:
        """The routine's effects of these kinds, sorted so that drafts are the same in every run."""
        return sorted((effect for effect in self.effects if effect.kind in kinds), key=repr)

    def variable(self, root: Root, field: Field) -> str:
        """The type variable of one container's field. Two containers share one only if elements move between them."""
        leader = self.moved_to.get(self.leaders[root], self.leaders[root])
        others = sorted(set(self.leaders.values()) - self.moved_to.keys(), key=lambda root: (root == RETURN, root))
        return self.impl.element_fields[field] + (f"_{others.index(leader) + 1}" if others.index(leader) else "")

    @cached_property
    def moved_to(self) -> dict[Root, Root]:
        """Maps each container whose elements move to another container to that one."""
        losing = {effect.root for effect in self.effects if effect.kind in _REMOVES}
        found: dict[Root, Root] = {}
        for effect in self.of_kind(EffectKind.COPY, EffectKind.SELECT):
            if isinstance(effect.other, int) and effect.other in losing and effect.root not in found:
                found[effect.other] = effect.root
        return found

    def parameter_types(self) -> list[SpecType]:
        return [self._parameter(position, type_) for position, type_ in enumerate(self.function.parameter_types)]

    def returns_element(self, cases: list[DraftCase]) -> bool:
        return any(case.returned is not None for case in cases) or bool(self.outputs(RETURN))

    def result_type(self, cases: list[DraftCase]) -> SpecType:
        if outputs := self.outputs(RETURN):
            return Variable(self.variable(outputs[0].root, outputs[0].field))
        if returned := [case.returned for case in cases if case.returned is not None]:
            return self._parameter(returned[0], self.function.returns)
        type_ = self.function.returns
        return self._container(RETURN, type_) if RETURN in self.containers else as_written(type_)

    def _parameter(self, position: int, type_: Type) -> SpecType:
        if position in self.containers:
            return self._container(position, type_)
        if name := self.element_parameters.get(position):
            return Variable(name)
        if outputs := self.outputs(position):
            return Pointer(Variable(self.variable(outputs[0].root, outputs[0].field)))
        if is_callback(type_):
            return self._callback(position)
        return as_written(type_)

    @cached_property
    def element_parameters(self) -> dict[int, str]:
        """The type variable of each parameter that is an element, by position."""
        uses = self.of_kind(EffectKind.PUT, EffectKind.REMOVE_INPUT)
        return {use.other: self.variable(use.root, use.field) for use in uses if isinstance(use.other, int)}

    def _container(self, root: Root, type_: Type) -> SpecType:
        arguments = tuple(Variable(self.variable(root, field)) for field in self.impl.element_fields)
        pointer = Pointer(Named(self.code.layout.short_name(self.containers[root]), arguments))
        return Pointer(pointer) if is_double_pointer(type_) else pointer

    def _callback(self, position: int) -> SpecType:
        """The type of the callback parameter at `position`. It borrows its elements, unless it is a consuming one."""
        calls = [(effect, call) for effect, call in self._calls if call.callee == position]
        parameters: list[SpecType] = [Pointer(VOID)] * max((call.arity for _, call in calls), default=0)
        for effect, call in calls:
            if self.is_declared(effect):
                owns = None if position in self.consuming_callbacks else False
                parameters[call.argument] = Variable(self.variable(effect.root, effect.field), owns)
        has_result = any(call.has_result for _, call in calls)
        destroyed = (clause.variable for clause in self.destroyer_clauses if clause.by == Path(position))
        if variable := next(destroyed, None):
            parameters = [Variable(variable, False)]
        copies = [self.variable(effect.root, effect.field) for effect in self.of_kind(EffectKind.DUPLICATE)]
        # The callback copies an element, as in `copy(list, strdup)`: it borrows one and returns a new one.
        if has_result and len(copies) == len(calls) == 1:
            parameters[0] = Variable(self.variable(calls[0][0].root, calls[0][0].field), False)
            return Callback(tuple(parameters), Variable(copies[0]))
        return Callback(tuple(parameters), Named("int") if has_result else VOID)

    @cached_property
    def _calls(self) -> list[tuple[ElementEffect, ElementCall]]:
        effects = self.of_kind(EffectKind.CALL, EffectKind.CALL_ALL)
        return [(effect, effect.other) for effect in effects if isinstance(effect.other, ElementCall)]

    @cached_property
    def consuming_callbacks(self) -> set[object]:
        """The callback parameters that are given just the elements that are removed, and so take their ownership."""
        drops = self.of_kind(EffectKind.DROP, EffectKind.OVERWRITE, EffectKind.REMOVE_INPUT)
        on_dropped = {(EffectKind.CALL, effect.root, effect.field) for effect in drops}
        calls = (call for effect, call in self._calls if effect[:3] in on_dropped)
        return {call.callee for call in calls if isinstance(call.callee, int) and not call.has_result}

    def is_declared(self, call: ElementEffect) -> bool:
        """Whether a draft mentions that a callback is given elements. It does not for a search's comparator."""
        searches = RETURN in self.containers or self.of_kind(EffectKind.PUT, EffectKind.PEEK, EffectKind.TAKE)
        return isinstance(call.other, ElementCall) and not (call.other.has_result and searches)

    def outputs(self, target: Root) -> list[ElementEffect]:
        """The effects that hand out an element through `target`, a parameter or `RETURN`."""
        return [effect for effect in self.of_kind(EffectKind.PEEK, EffectKind.TAKE) if effect.other == target]

    def recipient(self, effect: ElementEffect) -> Recipient | None:
        """The callee that an effect passes an element to. For `if (l->owns) free(x)` it is the member `owns`."""
        if not isinstance(effect.other, ElementCall):
            return None
        callee = effect.other.callee
        return self.roles.release_flags.get(effect.field, callee) if isinstance(callee, EscapeSummary) else callee
