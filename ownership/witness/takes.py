"""Which steps of a function may take an object out of a slot, judged by the code alone and on any path.

To *take* a pointer is to release it, or to put it where something else may release it. The slot is a member or a
global, or else the elements of the container that is there.
"""

from collections.abc import Container, Iterator
from enum import Enum, auto
from itertools import takewhile
from typing import NamedTuple

from ownership.ir.operations import (
    Assign,
    Call,
    Change,
    Copy,
    Global,
    Items,
    Load,
    Local,
    Member,
    Offset,
    Opaque,
    Operand,
    Operation,
    Return,
    Store,
)
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Duty, Function
from ownership.program.retention import keeps
from ownership.spec.mentions import containers_in
from ownership.spec.vocabulary import RESULT, Action, Callback, Elements, Escape, Pointer, Set, Signature
from ownership.symbolic.calls.unknown import is_read_only
from ownership.witness import limits
from ownership.witness.world import ReplayWorld

Place = Field | Global
Position = tuple[int, int]
"""A block's number, and the number of an operation in it."""


class Slot(NamedTuple):
    place: Place
    is_elements: bool = False


class Use(Enum):
    """The most that a step does with a pointer from the slot."""

    LOOKS = auto()
    CALLS_TAKER = auto()  # a callee finds the slot by itself, and takes from it
    TAKES = auto()


class Takes(NamedTuple):
    """What one function does with a slot."""

    steps: tuple[Position, ...] = ()  # those that may take from it, in the function or in a callee
    direct: tuple[Position, ...] = ()  # those of them at which the function's own code has the pointer
    is_refilled: bool = False  # it stores another pointer there afterwards, as a setter does
    is_returned: bool = False  # its result may be what the slot holds, or may lead to that
    is_offered: bool = False  # it passes that to a function which releases something, such as an equal key


class Relation(Enum):
    """What an argument is to the slot."""

    VALUE = auto()  # a pointer from it
    INNER = auto()  # a pointer into such an object
    ADDRESS = auto()  # of the slot, or of a record that leads there
    ARRAY = auto()  # or a specified container, which holds its elements and may be freed or moved without them


Given = tuple[int, Relation]
"""The position of an argument, and what that is to the slot."""


_NOWHERE = Slot(Field("", ""))
_ANY = Takes(((0, 0),), ((0, 0),))


class Takers:
    """Who takes from one slot. The `exempt` functions do not count, since the replay runs them.

    `unknown` is what a function with neither body nor spec does with an argument that is not `const`.
    """

    def __init__(
        self, world: ReplayWorld, slot: Slot, exempt: frozenset[str] = frozenset(), unknown: Takes = _ANY
    ) -> None:
        self.world, self.slot, self.exempt, self.unknown = world, slot, exempt, unknown
        self._takes: dict[tuple[str, Given | None], Takes] = {}
        self._released: dict[Slot, bool] = {}  # shared with the takers of the slots that this one is copied to

    def of(self, name: str, given: Given | None = None) -> Takes:
        """What a function does with the slot, and with an argument that it may be `given` from there."""
        if (name, given) not in self._takes:
            if given is None and not self.world.mentions(name, self.slot.place):
                return Takes()
            if len(self._takes) > limits.USERS:
                return _ANY
            self._takes[name, given] = Takes()  # for a recursive call
            if body := self.world.body(name):
                self._takes[name, given] = _Trace(self, body, given).takes()
        return self._takes[name, given]

    def everywhere(self) -> Iterator[tuple[Function, Takes]]:
        """Each function of the program whose own code takes from the slot, with what it does."""
        users = self.world.users(self.slot.place)
        for name in users:  # it grows
            if (takes := self.of(name)).direct:
                yield self.world.program.functions[name], takes
            users += [each for each in self.world.callers[name] if takes.is_returned and each not in users]

    def may_release_from(self, other: Slot) -> bool:
        """Whether a pointer that is copied to another slot may be released from there."""
        if other not in self._released and len(self._released) < limits.COPIES:
            self._released[self.slot] = self._released[other] = False  # for a cycle of copies
            takers = Takers(self.world, other)
            takers._released = self._released
            self._released[other] = any(takers.everywhere())
        return self._released.get(other, True)


class _Trace:
    """Follows the addresses that lead to a slot, and the values that are loaded from it, through one function."""

    def __init__(
        self, takers: Takers, function: Function, given: Given | None, made_at: Container[Location] = ()
    ) -> None:
        self._takers, self._function, self._world = takers, function, takers.world
        self._place, self._is_elements = takers.slot
        self._addresses = set[Operand | None]([self._place] if type(self._place) is Global else [])
        self._values, self._made_at = set[Operand | None](), made_at
        self._arrays, self._is_offered = set[Operand | None](), False
        self._inner = set[Operand | None]()  # pointers into the objects, each of which may stand for its object
        if given:
            name, relation = function.parameters[given[0]], given[1]
            {Relation.VALUE: self._values, Relation.INNER: self._inner}.get(relation, self._addresses).add(name)
            self._arrays.update([name] if relation is Relation.ARRAY else [])
        self._members: dict[Operand, Field] = {}  # the member that each register is the address of, or is within

    def takes(self) -> Takes:
        function, flow = self._function, self._world.flow(self._function)
        steps = [((n, at), step) for n in flow.order for at, step in enumerate(function.blocks[n].operations)]
        while True:  # a value may come round a loop
            known = len(self._addresses) + len(self._values)
            uses = {position: self._use_by(step) for position, step in steps}
            if not flow.loop_end or known == len(self._addresses) + len(self._values):
                break
        results = {end.value for block in function.blocks if type(end := block.terminator) is Return}
        taking = tuple(position for position, use in uses.items() if use is not Use.LOOKS)
        later = takewhile(lambda each: each[0] not in taking, reversed(steps))
        stores = (step for _, step in later if type(step) is Store and step.pointer and step.source != 0)
        return Takes(
            taking,
            tuple(position for position, use in uses.items() if use is Use.TAKES),
            any(self._leads_on(store.address) for store in stores),
            not results.isdisjoint(self._addresses | self._values),
            self._is_offered,
        )

    def _use_by(self, step: Operation) -> Use:
        addresses, values, layout = self._addresses, self._values, self._world.program.layout
        match step:
            case Member(_, result, base, field):
                self._members[result] = field
                self._inner.update([result] if base in values or base in self._inner else [])
                is_inside = self._is_elements and base in values and (layout.role(field) or layout.is_modelled(field))
                addresses.update([result] if field == self._place or base in addresses or is_inside else [])
            case Offset(_, result, base):
                self._members.update({result: self._members[base]} if base in self._members else {})
                addresses.update([result] if self._leads_on(base) else [])
                is_inner = not self._is_elements and (base in values or base in self._inner)
                self._inner.update([result] if is_inner else [])
            case Load(_, result, address, pointer) if (pointer or self._is_handle) and self._leads_on(address):
                values.add(result)
            case Assign(_, result, source):
                for registers in (addresses, values, self._arrays, self._inner):
                    registers.update([result] if source in registers else [])
            case Items(_, result, change, items, _, operands):
                addresses.update([result] if result and items in addresses else [])
                if change in (Change.COPY, Change.MOVE) and operands[0] in addresses:
                    return Use.TAKES
            case Store(_, address, source) if source in values or source in self._inner:
                return self._use_by_store(address)
            case Copy(_, _, source, held) if source is not None:
                is_copied = self._place in layout.last_fields(held.record) or source in addresses
                return Use.TAKES if is_copied else Use.LOOKS
            case Opaque(_, _, operands) if not values.isdisjoint(operands):
                return Use.TAKES
            case Call():
                return self._use_by_call(step)
        return Use.LOOKS

    @property
    def _is_handle(self) -> bool:
        """Whether the place is a number, such as a descriptor."""
        held = self._world.program.layout.type_of(self._place) if isinstance(self._place, Field) else None
        return held is not None and held.kind is TypeKind.NUMBER

    def _leads_on(self, register: Operand) -> bool:
        """Whether the slot's pointers may be loaded through a register. What is loaded on the way is an array."""
        return register in self._addresses or (self._is_elements and register in self._values)

    def _use_by_store(self, address: Operand) -> Use:
        """A pointer that goes to a local variable is followed. One that goes to a member may be released from there."""
        if type(address) is Local:
            self._addresses.add(address)
        elif not self._leads_on(address):
            place = address if type(address) is Global else self._members.get(address)
            layout = self._world.program.layout
            if place is None or (type(place) is Field and (layout.is_modelled(place) or layout.role(place))):
                return Use.TAKES
            slots = {Slot(place), Slot(place, self._is_elements)}
            return Use.TAKES if any(map(self._takers.may_release_from, sorted(slots))) else Use.LOOKS
        return Use.LOOKS

    def _use_by_call(self, call: Call) -> Use:
        takers, world, use = self._takers, self._world, Use.LOOKS
        if call.at in self._made_at:
            self._values.update(filter(None, [call.result]))
            self._addresses.update(each.value for each in call.arguments if type(each.value) is Local)
        for name in world.callees(self._function, call) or [""]:
            if name in takers.exempt:
                continue
            own, handed = takers.of(name), [self._handed(name, each) for each in self._given(call)]
            if any(each.steps for each in handed):
                use = Use.TAKES
            elif own.steps and not own.is_refilled and use is Use.LOOKS:
                use = Use.CALLS_TAKER
            self._is_offered |= any(each.is_offered for each in (own, *handed))
            if call.result and any(each.is_returned for each in (own, *handed)):
                self._values.add(call.result)
                self._addresses.update([call.result] if self._may_lead_on(call) else [])
        return use

    def _may_lead_on(self, call: Call) -> bool:
        """Whether a result that comes from the slot may be a reference to that, and not only a pointer from it."""
        held = call.returns.target
        is_accessor = any(argument.value in self._addresses for argument in call.arguments)
        return is_accessor or call.returns.reference or (held is not None and held.is_data_pointer)

    def _given(self, call: Call) -> Iterator[Given]:
        """The arguments that come from the slot or lead to it."""
        for position, argument in enumerate(call.arguments):
            held, is_value = argument.type.target, argument.value in self._values
            if argument.value in self._inner and argument.value not in self._addresses:
                yield position, Relation.INNER
            is_array = held is not None and (held.is_data_pointer or self._world.program.layout.container(held.record))
            if argument.value in self._arrays or (is_value and self._is_elements and is_array):
                yield position, Relation.ARRAY
            else:
                yield from [(position, Relation.VALUE)] * is_value
                yield from [(position, Relation.ADDRESS)] * (argument.value in self._addresses)

    def _handed(self, name: str, given: Given) -> Takes:
        """What a callee does with one argument."""
        world, (position, relation) = self._world, given
        if body := world.body(name):
            is_this = position == 0 and body.duty is not Duty.NONE
            self._is_offered |= relation is Relation.VALUE and not is_this and world.may_release(name)
            return self._takers.of(name, given) if position < len(body.parameters) else _ANY
        if (spec := world.program.spec(name)) is None:
            declared = world.program.declarations.get(name)
            is_read = declared is not None and any(map(is_read_only, declared.parameters[position : position + 1]))
            return Takes() if is_read and relation is not Relation.ADDRESS else self._takers.unknown
        if relation in (Relation.ADDRESS, Relation.ARRAY):
            is_taken = world.may_release(name) if relation is Relation.ADDRESS else _hands_out_elements(spec)
            return _ANY if is_taken else Takes(is_returned=True)
        is_taken = keeps(spec, position, or_release=True, or_return=False)
        return _ANY if is_taken else Takes(is_returned=keeps(spec, position, or_release=True))


def _hands_out_elements(routine: Signature) -> bool:
    """Whether a container's routine may give elements to a callback, an output or another container."""
    others = (parameter.type for parameter in routine.parameters[1:])
    is_shared = any(
        isinstance(each, Callback) or (isinstance(each, Pointer) and containers_in(each)) for each in others
    )
    effects = [effect for outcome in routine.outcomes for effect in outcome.effects]
    is_output = any(isinstance(each, Escape) or (isinstance(each, Set) and each.target != RESULT) for each in effects)
    return is_shared or is_output or any(isinstance(each, Elements) and each.action is Action.DRAIN for each in effects)


def takes_of_output(
    world: ReplayWorld, function: Function, made_at: Container[Location], unknown: Takes = _ANY
) -> Takes:
    """What a function does with the objects that some of its calls hand to it."""
    return _Trace(Takers(world, _NOWHERE, unknown=unknown), function, None, made_at).takes()
