"""The calls that stand for a use of a container's members by code outside its routines."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.emitter import UNTYPED, Emitter
from ownership.containers.design import Design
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


class Anchor(NamedTuple):
    """The outermost pointer in an expression that is the container, or one of its nodes."""

    value: Operand
    record: str


class Primitives:
    """Each method adds a call to `out`."""

    def __init__(self, design: Design, layout: Layout, emit: Emitter) -> None:
        self._design, self._layout, self._emit = design, layout, emit
        self.out: list[Operation] = []

    def peek(self, load: Load, anchor: Anchor, field: Field) -> None:
        element = Variable(self._design.variables[field])
        call = self._call(load.at, anchor, (Outcome((), (Set(RESULT, New(False)),)),), result=element)
        self.out.append(replace(call, result=load.result, returns=_POINTER))

    def put(self, at: Location, anchor: Anchor, field: Field, value: Operand, is_new: bool) -> None:
        """Null only displaces."""
        name = self._design.variables[field]
        effects: list[Effect] = [] if is_new else [Elements(Action.DISPLACE, _CONTAINER, name)]
        effects += [Take(_OTHER, name)] if value != 0 else []
        self._act(at, anchor, effects, (Argument(value, _POINTER), Variable(name)))

    def change(self, at: Location, anchor: Anchor, *actions: Action) -> None:
        self._act(at, anchor, self._to_all(*actions))

    def lose(self, at: Location, anchor: Anchor, *actions: Action) -> None:
        self._act(at, anchor, [*self._to_all(*actions), Escape(_CONTAINER)])

    def copy(self, at: Location, target: Anchor, source: Anchor) -> None:
        """Both records now lead to the same elements, and either may be the one that goes on."""
        self._act(at, target, [*self._to_all(Action.FILL), Escape(_OTHER)], self._passed(source))

    def measure(self, load: Load, anchor: Anchor, held: Type) -> None:
        """What was loaded is zero or null just when there is no element."""
        outcomes = (
            Outcome((Test(_OTHER, "==", 0),), tuple(self._to_all(Action.EMPTY))),
            Outcome((Test(_OTHER, "!=" if load.pointer else ">", 0),)),
        )
        self.out.append(self._call(load.at, anchor, outcomes, (Argument(load.result, held), UNTYPED)))

    def arm(self, at: Location, anchor: Anchor, field: Field, destroyer: Argument) -> None:
        name = self._design.variables[field]
        declared = Callback((Variable(name, False),), VOID) if destroyer.type.target else Named("int")
        where = (Destroyer(name, _OTHER if destroyer.value != 0 else False),)
        self.out.append(self._call(at, anchor, (Outcome(),), (destroyer, declared), where=where))

    def typed(self, at: Location, anchor: Anchor, value: Operand, record: str, is_address: bool) -> Operand:
        """The same pointer, as one of the container's records, or as the address of a pointer to one."""
        declared = Pointer(self._type(record)) if is_address else self._type(record)
        return self._emit.retyped(self.out, at, Argument(value, _POINTER), (UNTYPED, declared), self._passed(anchor))

    def linked(self, at: Location, anchor: Anchor, node: Operand, record: str) -> Operand:
        """A node shares the container's type variables, but the member that will point to it must not."""
        types = (self._type(record), UNTYPED)
        return self._emit.retyped(self.out, at, Argument(node, _POINTER), types, self._passed(anchor))

    def _to_all(self, *actions: Action) -> list[Effect]:
        return [Elements(action, _CONTAINER, name) for action in actions for name in self._design.variables.values()]

    def _type(self, record: str) -> SpecType:
        return Pointer(Named(self._layout.short_name(record), tuple(map(Variable, self._design.variables.values()))))

    def _passed(self, anchor: Anchor) -> Passed:
        return Argument(anchor.value, _POINTER), self._type(anchor.record)

    def _act(self, at: Location, anchor: Anchor, effects: list[Effect], *others: Passed) -> None:
        self.out.append(self._call(at, anchor, (Outcome((), tuple(effects)),), *others))

    def _call(
        self,
        at: Location,
        anchor: Anchor,
        outcomes: tuple[Outcome, ...],
        *others: Passed,
        result: SpecType = VOID,
        where: tuple[Clause, ...] = (),
    ) -> Call:
        passed = [self._passed(anchor), *others]
        parameters = tuple(Parameter("", held) for _, held in passed)
        signature = Signature(plain_name(anchor.record), parameters, result, outcomes, where)
        return self._emit.call(at, signature, [argument for argument, _ in passed])
