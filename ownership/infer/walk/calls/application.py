"""An `Invocation` is a call with its arguments evaluated. An `Application` is one callee's signature at that call."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from ownership.infer.structure.inference import CallSite
from ownership.infer.structure.schemes import Instance
from ownership.infer.structure.shapes import Shape
from ownership.infer.summary import Summary
from ownership.infer.walk.conditions import offset
from ownership.infer.walk.memory import loads
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Value, Verb
from ownership.ir.operations import Operand, Timing
from ownership.ir.types import Field, Location, Type, TypeKind
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import RETURN, Action, Elements, Path, Share, Signature, Take
from ownership.symbolic.spec_paths import denoted, pointee

CallResult = tuple[State, Value]


class Invocation(Struct):
    site: CallSite
    at: Location
    operands: list[Operand]
    arguments: list[Value]
    types: list[Type]
    shape: Shape  # of the result
    returns_pointer: bool
    result_is_used: bool
    into: Value | None = None  # where a record that is returned is written
    may_raise: bool = False  # the IR has a branch for an exception from this call
    returns: Type | None = None
    timing: Timing = Timing.NOW

    def pointee(self, position: int) -> Type | None:
        if not 0 <= position < len(self.types):
            return None
        return pointee(self.types[position])


class _Refs(NamedTuple):
    """The domain in which a signature's access path is evaluated. All that lies behind null is null."""

    state: State
    invocation: Invocation
    path: Path

    def _object(self, address: Value) -> Ref | None:
        return address if isinstance(address, Ref) and not self.state.is_null(address) else None

    def load(self, address: Value, type_: Type | None) -> Value:
        cell = self._object(address)
        return loads.load(self.state, cell, type_ is None or is_pointer(type_), self.invocation.at) if cell else 0

    def member(self, address: Value, field: Field) -> Value:
        holder = self._object(address)
        return self.state.frame.member(holder, field) if holder else 0

    def element(self, address: Value, index: int | None) -> Value:
        state, invocation = self.state, self.invocation
        if (array := self._object(address)) is None:
            return 0
        if index is not None:
            return offset(state, array, index)
        some = state.fresh((invocation.site, self.path), Origin.COMPUTED, invocation.at, pointer=False)
        return offset(state, array, Ref(some))

    def record_at(self, address: Value) -> str:
        return (address.symbol.shape.record or "") if isinstance(address, Ref) else ""


class Application(Struct):
    invocation: Invocation
    signature: Signature
    summary: Summary
    instance: Instance  # the caller's slot for each of the signature's type variables
    name: str
    inferred: bool  # the signature was inferred, and is not a spec
    freed_records: frozenset[str]  # the records whose members any target of the call checks as it frees them

    def event(self, verb: Verb, subject: str = "", path: Path | None = None) -> Event:
        """An event at this call. With `path`, it also says where in the callee that input is released or set."""
        site = self.summary.sites.get(path) if path else None
        return Event(verb, self.invocation.at, subject, self.name, in_callee=site)

    def constructs(self, state: State) -> bool:
        """Whether the callee is a constructor, of its first argument."""
        callee = state.frame.program.functions.get(self.signature.name)
        return callee is not None and callee.duty is Duty.CONSTRUCT

    def amount(self, state: State, share: Share | None) -> Linear:
        """A signature's share as an amount: 1 for True, 0 for False or None, and for a type variable what it owns."""
        if isinstance(share, str):
            return state.frame.owns(self.instance.slot(share))
        return ONE if share else ZERO

    def resolve(self, state: State, path: Path, result: Value = 0) -> Value:
        """The value that an access path names. It is null if the path goes through a null pointer."""
        invocation, layout = self.invocation, state.frame.layout
        arguments = invocation.arguments
        value = result if path.root == RETURN else arguments[path.root] if path.root < len(arguments) else 0
        type_ = invocation.pointee(path.root)  # the type of the memory at `value`
        if path.root == RETURN and invocation.returns and invocation.returns.kind is TypeKind.RECORD:
            type_ = invocation.returns
        return denoted(path, value, type_, layout, _Refs(state, invocation, path)) if path.steps else value

    def container_positions(self, variable: str) -> Sequence[int]:
        """The parameters that are containers of `variable`, and RETURN if the result is one."""
        return self.summary.containers.get(variable, ())

    def allocation(self, state: State, target: Path) -> Location | None:
        """Where the callee allocates an output. None for a shared helper like `xmalloc`, whose call says more."""
        knowledge, name = state.frame.knowledge, self.signature.name
        is_specific = knowledge.structure.graph.called[name] == 1 or target in self.summary.typed_outputs
        return self.summary.allocations.get(target) if is_specific else None

    def container_arguments(self, state: State, variable: str) -> list[Ref]:
        """The arguments that are containers of `variable`, and are not null."""
        arguments, positions = self.invocation.arguments, self.container_positions(variable)
        values = (arguments[position] for position in positions if 0 <= position < len(arguments))
        return [value for value in values if isinstance(value, Ref) and state.object_of(value)]

    def changes(self, variable: str, action: Action) -> bool:
        """Whether some outcome does `action` to the elements of `variable`."""
        effects = (effect for effect in self.summary.effects if isinstance(effect, Elements))
        return any(effect.action is action and effect.variable == variable for effect in effects)

    def drops(self, variable: str) -> bool:
        """Whether the callee takes a container of `variable` for good, and so drops its elements."""
        positions, effects = set(self.container_positions(variable)), self.summary.effects
        takes = (effect for effect in effects if isinstance(effect, Take) and not effect.path.steps)
        taken = {effect.path.root for effect in takes if effect.family or not self.inferred}
        return RETURN not in positions and bool(positions & taken)


def is_pointer(type_: Type) -> bool:
    """Whether memory of this type is followed as a pointer. A record or `void` may be one, behind a cast."""
    return type_.innermost.is_data_pointer or type_.innermost.kind in (TypeKind.VOID, TypeKind.RECORD)
