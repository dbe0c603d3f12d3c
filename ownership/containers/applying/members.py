"""Code outside a container's routines may use its members. Each such use becomes a call that says what it does."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.applying.primitives import Anchor, Primitives
from ownership.containers.drafts import Drafted, Drafts
from ownership.containers.fates import BORROWED, Use, effects_of
from ownership.containers.source import destination, is_indirect
from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Argument,
    Assign,
    Branch,
    Call,
    Compute,
    Copy,
    Load,
    Local,
    Member,
    Offset,
    Operand,
    Operation,
    Return,
    Store,
    Terminator,
)
from ownership.ir.types import Field, Location
from ownership.ir.units import Function
from ownership.spec.vocabulary import Action, Elements


class Place(NamedTuple):
    anchor: Anchor
    field: Field
    loaded: bool = False  # it is the member's value, and not its address
    step: int | None = None  # how far its index is from the size


class MemberUses:
    """Rewrites one function."""

    def __init__(self, function: Function, found: Drafts, drafted: Drafted, emit: Emitter) -> None:
        self._function, self._source, self._fates = function, found.source, found.fates
        self._design, self._habits, self._drafts = drafted.design, drafted.habits, drafted.drafts
        self._say = Primitives(self._design, self._source.layout, emit)
        self._places: dict[Operand | None, Place] = {}
        self._sizes: dict[Operand, int] = {}  # the registers that hold the size, and how far they are from it
        self._fresh: set[Operand | None] = set()
        self._peeked: set[Operand | None] = set()

    def rewrite(self) -> None:
        for number in Flow(self._function).order:
            block, self._say.out = self._function.blocks[number], []
            for operation in block.operations:
                if kept := self._rewritten(operation, block.terminator):
                    self._say.out.append(kept)
            if isinstance(end := block.terminator, Return) and end.value is not None:
                block.terminator = replace(end, value=self._let_go(end.at, end.value))
            block.operations = self._say.out

    def _rewritten(self, operation: Operation, terminator: Terminator) -> Operation | None:
        """What is left of an operation, after the calls that it gives."""
        match operation:
            case Member() if operation.field.record in self._design.records:
                outer = self._places.get(operation.base) if _is_temporary(operation.base) else None
                anchor = outer.anchor if outer else Anchor(operation.base, operation.field.record)
                self._places[operation.result] = Place(anchor, operation.field, step=outer.step if outer else None)
            case Offset() if place := self._places.get(operation.base):
                self._places[operation.result] = place._replace(step=self._sizes.get(operation.index))
            case Compute(operator="+" | "-", operands=(first, int(amount))) if first in self._sizes:
                self._sizes[operation.result] = amount if operation.operator == "+" else -amount
            case Assign():
                return self._assign(operation)
            case Load() if place := self._places.get(operation.address):
                self._load(operation, place, terminator)
                return None
            case Store() if place := self._places.get(operation.address):
                if not self._is_cell(place):
                    return self._set(operation, place)
                self._put(operation, place)
                return None
            case Store():
                return replace(operation, source=self._let_go(operation.at, operation.source))
            case Copy() if operation.type.record in self._design.records:
                self._copy(operation)
            case Call():
                self._say.out.append(self._call(operation))
                self._note_cleared(operation)
                return None
        return operation

    def _assign(self, operation: Assign) -> Assign:
        if (place := self._places.get(operation.source)) and self._is_cell(place):
            self._places[operation.result] = place
        for marked in (self._fresh, self._peeked):
            marked.update([operation.result] if operation.source in marked else ())
        if operation.source in self._sizes:
            self._sizes[operation.result] = self._sizes[operation.source]
        return replace(operation, source=self._typed(operation.at, operation.source))

    def _load(self, load: Load, place: Place, terminator: Terminator) -> None:
        if self._is_cell(place):
            self._say.peek(load, place.anchor, place.field)
            self._peeked.add(load.result)
            return
        self._say.out.append(load)
        if place.field in self._habits.counters:
            self._sizes[load.result] = 0
        elif load.pointer and (place.field in self._design.variables or self._target(place)):
            self._places[load.result] = Place(place.anchor, place.field, loaded=True)
        is_tested = isinstance(terminator, Branch) and (terminator.left, terminator.right) == (load.result, 0)
        if is_tested and self._habits.is_measure(place.field):
            self._say.measure(load, place.anchor, self._source.type_of(place.field))

    def _put(self, store: Store, place: Place) -> None:
        is_new = place.step == 0 or place.anchor.value in self._fresh or isinstance(place.anchor.value, Local)
        if store.source in self._peeked and place.step != 0 and place.anchor.value not in self._fresh:
            self._say.lose(store.at, place.anchor)  # elements change places
        elif store.source != 0 or not is_new:
            self._say.put(store.at, place.anchor, place.field, store.source, is_new)

    def _set(self, store: Store, place: Place) -> Store:
        at, anchor, value = store.at, place.anchor, store.source
        if element := next((each for each, hook in self._habits.destroyers.items() if hook == place.field), None):
            self._say.arm(at, anchor, element, Argument(value, self._source.type_of(place.field)))
        elif place.field in self._habits.sizes and not self._design.nodes:
            self._resize(at, anchor, value)
        elif store.pointer and not isinstance(value, int) and (record := self._target(place)):
            if value in self._fresh:
                self._say.change(at, anchor, Action.FILL)
            return replace(store, source=self._say.linked(at, anchor, self._typed(at, value), record))
        return store

    def _resize(self, at: Location, anchor: Anchor, size: Operand) -> None:
        """Zero may be how a container starts, unless the function has been using it."""
        if size == 0 and (self._peeked or self._sizes):
            self._say.change(at, anchor, Action.ABANDON)
        elif self._sizes.get(size) == -1:
            self._say.lose(at, anchor)
        elif size != 0 and self._sizes.get(size) != 1:  # what is left is anyone's guess
            self._say.lose(at, anchor, Action.EMPTY, Action.FILL)

    def _copy(self, copy: Copy) -> None:
        target = Anchor(self._typed(copy.at, copy.target), copy.type.record)
        if copy.source is not None:
            self._say.copy(copy.at, target, target._replace(value=self._typed(copy.at, copy.source)))
        elif target.record in self._design.holders:
            for element, hook in self._habits.destroyers.items():
                self._say.arm(copy.at, target, element, Argument(0, self._source.type_of(hook)))

    def _call(self, call: Call) -> Call:
        names = self._source.callees(self._function, call)
        if call.returns.is_data_pointer and (
            any(map(self._fates.allocates, names)) or any(each.value in self._fresh for each in call.arguments)
        ):
            self._fresh.add(call.result)
        outsiders = [name for name in names if name not in self._design.routines]
        is_specified = bool(names) and all(map(self._source.program.spec, names))
        for position, argument in enumerate(call.arguments):
            place = self._places.get(argument.value)
            record = argument.type.target.record if argument.type.target else ""
            if place is None and record not in self._design.core:
                continue
            fate = max((self._fates.of(name, position) for name in outsiders), default=BORROWED)
            if fate.use is Use.RELEASES and fate.family and not call.returns.is_data_pointer:
                self._free(call.at, place.anchor if place else Anchor(argument.value, record), place, record)
            elif place and self._is_cell(place) and not is_specified:
                self._say.lose(call.at, place.anchor)
        arguments = (replace(each, value=self._typed(call.at, each.value)) for each in call.arguments)
        return replace(call, arguments=tuple(arguments))

    def _note_cleared(self, call: Call) -> None:
        """A routine that drops all that a node leads to is given the first, so the holder has nothing left."""
        drafts = (self._drafts.get(name) for name in self._source.callees(self._function, call))
        for effect in (effect for draft in drafts if draft for effect in effects_of(draft.signature)):
            if isinstance(effect, Elements) and effect.action in (Action.CLEAR, Action.ABANDON):
                for argument in call.arguments[effect.path.root :][:1]:
                    if (place := self._places.get(argument.value)) and self._habits.is_measure(place.field):
                        self._say.change(call.at, place.anchor, Action.EMPTY)

    def _free(self, at: Location, anchor: Anchor, place: Place | None, record: str) -> None:
        if record in self._design.nodes:
            self._say.change(at, anchor, Action.STEAL)
        elif place and place.loaded and not self._design.nodes:
            self._say.change(at, anchor, Action.ABANDON)

    def _let_go(self, at: Location, value: Operand) -> Operand:
        """A value is stored or returned. If it is the array, the elements go with it."""
        if (place := self._places.get(value)) and self._is_cell(place):
            self._say.lose(at, place.anchor, Action.EMPTY)
        return self._typed(at, value)

    def _typed(self, at: Location, value: Operand) -> Operand:
        """A pointer into the container shares its type variables, from where it leaves the expression."""
        place = self._places.get(value) if _is_temporary(value) else None
        if place is None or (record := self._target(place)) is None:
            return value
        is_address = not place.loaded and self._source.type_of(place.field).innermost.target is not None
        return self._say.typed(at, place.anchor, value, record, is_address)

    def _is_cell(self, place: Place) -> bool:
        return place.field in self._design.variables and place.loaded == is_indirect(self._source.type_of(place.field))

    def _target(self, place: Place) -> str | None:
        """The container's own record to which a member leads."""
        record = destination(self._source.type_of(place.field)).record
        return record if record in self._design.records and place.field not in self._design.variables else None


def _is_temporary(operand: Operand | None) -> bool:
    return isinstance(operand, str) and operand.startswith("%")
