"""Build the calls that replace direct accesses to a container's members, such as `v->items[i]`, in outside code."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.emitter import UNTYPED, Emitter
from ownership.containers.implementation import Implementation
from ownership.ir.operations import Argument, Call, Load, Operand, Operation
from ownership.ir.types import Field, Location, Type, TypeKind, plain_name
from ownership.program.layout import Layout
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import (
    RESULT,
    Action,
    Callback,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Named,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Set,
    Signature,
    SpecType,
    Take,
    Test,
    Variable,
)

_POINTER = Type(TypeKind.POINTER, "void *", Type(TypeKind.VOID, "void"))
_CONTAINER, _OTHER = Path(0), Path(1)

Passed = tuple[Argument, SpecType]


class BasePointer(NamedTuple):
    """The outermost pointer of an access that is the container or one of its nodes: `l` in `l->head->item`."""

    value: Operand
    record: str


class AccessCalls:
    """Each public method appends one call to `out`."""

    def __init__(self, impl: Implementation, layout: Layout, emitter: Emitter) -> None:
        self._impl, self._layout, self._emitter = impl, layout, emitter
        self.out: list[Operation] = []

    def peek(self, load: Load, base: BasePointer, field: Field) -> None:
        element = Variable(self._impl.element_fields[field])
        call = self._call(load.at, base, (Outcome((), (Set(RESULT, New(False)),)),), result=element)
        self.out.append(replace(call, result=load.result, returns=_POINTER))

    def put(self, at: Location, base: BasePointer, field: Field, value: Operand, is_new: bool) -> None:
        """Store `value` as an element. Unless the cell `is_new`, that displaces the old one. Null is not taken."""
        name = self._impl.element_fields[field]
        effects: list[Effect] = [] if is_new else [Elements(Action.DISPLACE, _CONTAINER, name)]
        effects += [Take(_OTHER, name)] if value != 0 else []
        self._emit_effects(at, base, effects, (Argument(value, _POINTER), Variable(name)))

    def change(self, at: Location, base: BasePointer, *actions: Action) -> None:
        self._emit_effects(at, base, self._on_all_fields(*actions))

    def escape(self, at: Location, base: BasePointer, *actions: Action) -> None:
        self._emit_effects(at, base, [*self._on_all_fields(*actions), Escape(_CONTAINER)])

    def copy(self, at: Location, target: BasePointer, source: BasePointer) -> None:
        """Copy a whole record. Both now lead to the same elements, so those of `source` escape."""
        self._emit_effects(at, target, [*self._on_all_fields(Action.FILL), Escape(_OTHER)], self._passed(source))

    def test_empty(self, load: Load, base: BasePointer, type_: Type) -> None:
        """Tell inference that the loaded size or head is zero just when the container is empty."""
        outcomes = (
            Outcome((Test(_OTHER, "==", 0),), tuple(self._on_all_fields(Action.EMPTY))),
            Outcome((Test(_OTHER, "!=" if load.pointer else ">", 0),)),
        )
        self.out.append(self._call(load.at, base, outcomes, (Argument(load.result, type_), UNTYPED)))

    def set_destroyer(self, at: Location, base: BasePointer, field: Field, destroyer: Argument) -> None:
        name = self._impl.element_fields[field]
        declared = Callback((Variable(name, False),), VOID) if destroyer.type.target else Named("int")
        where = (Destroyer(name, _OTHER if destroyer.value != 0 else False),)
        self.out.append(self._call(at, base, (Outcome(),), (destroyer, declared), where=where))

    def typed(self, at: Location, base: BasePointer, value: Operand, record: str, is_address: bool) -> Operand:
        """Cast `value` to a pointer to the container's `record`, or with `is_address` to the address of one."""
        declared = Pointer(self._type(record)) if is_address else self._type(record)
        return self._emitter.retyped(self.out, at, Argument(value, _POINTER), (UNTYPED, declared), self._passed(base))

    def linked(self, at: Location, base: BasePointer, node: Operand, record: str) -> Operand:
        """Tie a node to the container's type variables, and return it untyped, so that no member is tied to them."""
        types = (self._type(record), UNTYPED)
        return self._emitter.retyped(self.out, at, Argument(node, _POINTER), types, self._passed(base))

    def _on_all_fields(self, *actions: Action) -> list[Effect]:
        return [Elements(action, _CONTAINER, name) for action in actions for name in self._impl.element_fields.values()]

    def _type(self, record: str) -> SpecType:
        return Pointer(Named(self._layout.short_name(record), tuple(map(Variable, self._impl.element_fields.values()))))

    def _passed(self, base: BasePointer) -> Passed:
        return Argument(base.value, _POINTER), self._type(base.record)

    def _emit_effects(self, at: Location, base: BasePointer, effects: list[Effect], *others: Passed) -> None:
        self.out.append(self._call(at, base, (Outcome((), tuple(effects)),), *others))

    def _call(
        self,
        at: Location,
        base: BasePointer,
        outcomes: tuple[Outcome, ...],
        *others: Passed,
        result: SpecType = VOID,
        where: tuple[Clause, ...] = (),
    ) -> Call:
        passed = [self._passed(base), *others]
        parameters = tuple(Parameter("", type_) for _, type_ in passed)
        signature = Signature(plain_name(base.record), parameters, result, outcomes, where)
        return self._emitter.call(at, signature, [argument for argument, _ in passed])
