"""Rewrite the accesses that code outside the routines makes to a container's members, as calls to synthetic specs."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.access_calls import AccessCalls, BasePointer
from ownership.containers.applying.emitter import Emitter
from ownership.containers.code_index import base_type, is_double_pointer
from ownership.containers.drafts import DraftedContainer, Drafts
from ownership.containers.escapes import BORROWED, PointerUse, effects_of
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


class MemberAddress(NamedTuple):
    """What a register points to: a member of the container at `base`, or the array or node that it points to."""

    base: BasePointer
    field: Field
    loaded: bool = False  # the register has the member's value, and not its address
    step: int | None = None  # the index minus the size: -1 for `items[size - 1]`


class MemberRewriter:
    """Rewrites the accesses to one container in one function."""

    def __init__(self, function: Function, found: Drafts, drafted: DraftedContainer, emitter: Emitter) -> None:
        self._function, self._code, self._escapes = function, found.code, found.escapes
        self._impl, self._roles, self._drafts = drafted.impl, drafted.roles, drafted.drafts
        self._calls = AccessCalls(self._impl, self._code.layout, emitter)
        self._addresses: dict[Operand | None, MemberAddress] = {}
        self._sizes: dict[Operand, int] = {}  # the registers that hold the size plus a constant, and that constant
        self._fresh: set[Operand | None] = set()  # the registers that may hold a new allocation
        self._peeked: set[Operand | None] = set()  # the registers that hold a loaded element

    def rewrite(self) -> None:
        for number in Flow(self._function).order:
            block, self._calls.out = self._function.blocks[number], []
            for operation in block.operations:
                if kept := self._rewritten(operation, block.terminator):
                    self._calls.out.append(kept)
            if isinstance(end := block.terminator, Return) and end.value is not None:
                block.terminator = replace(end, value=self._escaping(end.at, end.value))
            block.operations = self._calls.out

    def _rewritten(self, operation: Operation, terminator: Terminator) -> Operation | None:
        """Emit the calls for an operation, and return what must follow them: the operation, a variant, or nothing."""
        match operation:
            case Member() if operation.field.record in self._impl.records:
                outer = self._addresses.get(operation.base) if _is_temporary(operation.base) else None
                base = outer.base if outer else BasePointer(operation.base, operation.field.record)
                step = outer.step if outer else None
                self._addresses[operation.result] = MemberAddress(base, operation.field, step=step)
            case Offset() if address := self._addresses.get(operation.base):
                self._addresses[operation.result] = address._replace(step=self._sizes.get(operation.index))
            case Compute(operator="+" | "-", operands=(first, int(amount))) if first in self._sizes:
                self._sizes[operation.result] = amount if operation.operator == "+" else -amount
            case Assign():
                return self._assign(operation)
            case Load() if address := self._addresses.get(operation.address):
                self._load(operation, address, terminator)
                return None
            case Store() if address := self._addresses.get(operation.address):
                if not self._is_cell(address):
                    return self._set_member(operation, address)
                self._set_cell(operation, address)
                return None
            case Store():
                return replace(operation, source=self._escaping(operation.at, operation.source))
            case Copy() if operation.type.record in self._impl.records:
                self._copy(operation)
            case Call():
                self._calls.out.append(self._call(operation))
                self._empty_cleared_holder(operation)
                return None
        return operation

    def _assign(self, operation: Assign) -> Assign:
        if (address := self._addresses.get(operation.source)) and self._is_cell(address):
            self._addresses[operation.result] = address
        for marked in (self._fresh, self._peeked):
            marked.update([operation.result] if operation.source in marked else ())
        if operation.source in self._sizes:
            self._sizes[operation.result] = self._sizes[operation.source]
        return replace(operation, source=self._typed(operation.at, operation.source))

    def _load(self, load: Load, address: MemberAddress, terminator: Terminator) -> None:
        if self._is_cell(address):
            self._calls.peek(load, address.base, address.field)
            self._peeked.add(load.result)
            return
        self._calls.out.append(load)
        if address.field in self._roles.counters:
            self._sizes[load.result] = 0
        elif load.pointer and (address.field in self._impl.element_fields or self._target_record(address)):
            self._addresses[load.result] = MemberAddress(address.base, address.field, loaded=True)
        is_tested = isinstance(terminator, Branch) and (terminator.left, terminator.right) == (load.result, 0)
        if is_tested and self._roles.tells_emptiness(address.field):
            self._calls.test_empty(load, address.base, self._code.type_of(address.field))

    def _set_cell(self, store: Store, address: MemberAddress) -> None:
        """Emit the effect of a store to a cell. The cell is new at `items[size]`, or in a new or local record."""
        is_new = address.step == 0 or address.base.value in self._fresh or isinstance(address.base.value, Local)
        if store.source in self._peeked and address.step != 0 and address.base.value not in self._fresh:
            self._calls.escape(store.at, address.base)  # elements change places
        elif store.source != 0 or not is_new:
            self._calls.put(store.at, address.base, address.field, store.source, is_new)

    def _set_member(self, store: Store, address: MemberAddress) -> Store:
        """Emit the effect of a store to the destroyer, the size or a link, and return the store to keep."""
        at, base, value = store.at, address.base, store.source
        destroyed = (field for field, member in self._roles.destroyers.items() if member == address.field)
        if element := next(destroyed, None):
            self._calls.set_destroyer(at, base, element, Argument(value, self._code.type_of(address.field)))
        elif address.field in self._roles.sizes and not self._impl.nodes:
            self._resize(at, base, value)
        elif store.pointer and not isinstance(value, int) and (record := self._target_record(address)):
            if value in self._fresh:
                self._calls.change(at, base, Action.FILL)
            return replace(store, source=self._calls.linked(at, base, self._typed(at, value), record))
        return store

    def _resize(self, at: Location, base: BasePointer, size: Operand) -> None:
        """Emit the effect of a store to the size. `size = 0` only initialises, unless a size or element was read."""
        if size == 0 and (self._peeked or self._sizes):
            self._calls.change(at, base, Action.ABANDON)
        elif self._sizes.get(size) == -1:
            self._calls.escape(at, base)
        elif size != 0 and self._sizes.get(size) != 1:  # nothing is known of what is left
            self._calls.escape(at, base, Action.EMPTY, Action.FILL)

    def _copy(self, copy: Copy) -> None:
        target = BasePointer(self._typed(copy.at, copy.target), copy.type.record)
        if copy.source is not None:
            self._calls.copy(copy.at, target, target._replace(value=self._typed(copy.at, copy.source)))
        elif target.record in self._impl.holders:
            for element, member in self._roles.destroyers.items():
                self._calls.set_destroyer(copy.at, target, element, Argument(0, self._code.type_of(member)))

    def _call(self, call: Call) -> Call:
        """Emit the effects of freeing the container's memory or passing on a cell, and cast the call's arguments."""
        names = self._code.callees(self._function, call)
        passes_fresh = any(argument.value in self._fresh for argument in call.arguments)
        if call.returns.is_data_pointer and (any(map(self._escapes.allocates, names)) or passes_fresh):
            self._fresh.add(call.result)
        outsiders = [name for name in names if name not in self._impl.routines]
        is_specified = bool(names) and all(map(self._code.program.spec, names))
        for position, argument in enumerate(call.arguments):
            address = self._addresses.get(argument.value)
            record = argument.type.target.record if argument.type.target else ""
            if address is None and record not in self._impl.core:
                continue
            summary = max((self._escapes.summary(name, position) for name in outsiders), default=BORROWED)
            if summary.use is PointerUse.RELEASES and summary.family and not call.returns.is_data_pointer:
                self._free(call.at, address.base if address else BasePointer(argument.value, record), address, record)
            elif address and self._is_cell(address) and not is_specified:
                self._calls.escape(call.at, address.base)
        arguments = (replace(argument, value=self._typed(call.at, argument.value)) for argument in call.arguments)
        return replace(call, arguments=tuple(arguments))

    def _empty_cleared_holder(self, call: Call) -> None:
        """Mark the holder as empty after a call like `free_nodes(list->head)`, whose draft drops every element."""
        drafts = (self._drafts.get(name) for name in self._code.callees(self._function, call))
        for effect in (effect for draft in drafts if draft for effect in effects_of(draft.signature)):
            if isinstance(effect, Elements) and effect.action in (Action.CLEAR, Action.ABANDON):
                for argument in call.arguments[effect.path.root :][:1]:
                    if (address := self._addresses.get(argument.value)) and self._roles.tells_emptiness(address.field):
                        self._calls.change(call.at, address.base, Action.EMPTY)

    def _free(self, at: Location, base: BasePointer, address: MemberAddress | None, record: str) -> None:
        """Freeing a node drops one element, and freeing the array drops all. No destroyer runs in either case."""
        if record in self._impl.nodes:
            self._calls.change(at, base, Action.STEAL)
        elif address and address.loaded and not self._impl.nodes:
            self._calls.change(at, base, Action.ABANDON)

    def _escaping(self, at: Location, value: Operand) -> Operand:
        """The operand to store or return in place of `value`. If it points to the cells, the elements escape."""
        if (address := self._addresses.get(value)) and self._is_cell(address):
            self._calls.escape(at, address.base, Action.EMPTY)
        return self._typed(at, value)

    def _typed(self, at: Location, value: Operand) -> Operand:
        """Cast a temporary that points into the container, so that it shares the container's type variables."""
        address = self._addresses.get(value) if _is_temporary(value) else None
        if address is None or (record := self._target_record(address)) is None:
            return value
        is_address = not address.loaded and self._code.type_of(address.field).innermost.target is not None
        return self._calls.typed(at, address.base, value, record, is_address)

    def _is_cell(self, address: MemberAddress) -> bool:
        """Whether a register points to an element: `&node->item`, or `v->items + i` for an array."""
        field = address.field
        return field in self._impl.element_fields and address.loaded == is_double_pointer(self._code.type_of(field))

    def _target_record(self, address: MemberAddress) -> str | None:
        """The container's own record that a member leads to, or None for an element field or any other member."""
        record = base_type(self._code.type_of(address.field)).record
        return record if record in self._impl.records and address.field not in self._impl.element_fields else None


def _is_temporary(operand: Operand | None) -> bool:
    return isinstance(operand, str) and operand.startswith("%")
