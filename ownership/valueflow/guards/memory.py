"""Addresses, and memory as the history of what was written to it. A load searches that history."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from ownership.program.subsets import Stock, Subset
from ownership.solver.formulas import CHOICE, Condition, Formulas, Number, Term, arms_of

FIRST_OBJECT = 1 << 70
"""Variables and allocations lie at distinct addresses from here up, above any number that a function is given."""
UNION = "|"
"""What the name of a union's members starts with."""
_STRIDE = 1 << 32
_MOST_ALTERNATIVES = 6

Step = str | Number
"""A member's name, or an index."""


class Address(NamedTuple):
    base: Number
    steps: tuple[Step, ...] = ()

    @property
    def members(self) -> tuple[str, ...]:
        return _members(self.steps)


@lru_cache(maxsize=1 << 12)
def _members(steps: tuple[Step, ...]) -> tuple[str, ...]:
    return tuple([step for step in steps if isinstance(step, str)])


@dataclass(eq=False, slots=True)
class Write:
    before: Memory
    address: Address
    members: tuple[str, ...]  # of the address, by which nearly all loads can tell that this is not theirs
    value: Number


@dataclass(eq=False, slots=True)
class Overwrite:
    """A record is replaced by the one at `source`, or by zeros."""

    before: Memory
    target: Address
    source: Address | None


@dataclass(eq=False, slots=True)
class Forget:
    """These members and globals change in unknown ways, and so does all that lies within `given`."""

    before: Memory
    names: Subset[str | None]
    given: Collection[Address] = ()
    statics: bool = False  # and every global
    private: Collection[Number] = ()  # the objects that stay as they are
    spared: Collection[Number] = ()  # a pointer to one of these stays, since a signature would have said otherwise


@dataclass(eq=False, slots=True)
class Merge:
    test: Condition
    then: Memory
    otherwise: Memory


Memory = Write | Overwrite | Forget | Merge | None
"""None is the memory with which the function starts."""


class _Cell(NamedTuple):
    """An address that has been read."""

    address: Address
    members: tuple[str, ...]
    bit: int  # of its name
    is_static: bool
    known: dict[Memory, Number]  # what it holds after the steps that may change it, and those at which it was read


class Space:
    """The objects of one unfolding, and the addresses within them."""

    def __init__(self, formulas: Formulas, names: Stock[str | None]) -> None:
        self._formulas, self._names = formulas, names
        self._objects: dict[object, int] = {}
        self._addresses: dict[Term, Address] = {}
        self._cells: dict[Address, _Cell] = {}
        self._reads = 0
        self._alternatives: dict[Term, dict[Address, Condition]] = {}
        self._bases: dict[Term, frozenset[Number]] = {}
        self.statics: dict[Number, str] = {}

    def __len__(self) -> int:
        return self._reads

    def object(self, key: object) -> int:
        return self._objects.setdefault(key, FIRST_OBJECT + _STRIDE * len(self._objects))

    def within(self, pointer: Number, step: Step) -> Number:
        """The address of a member or an element."""
        base, steps = self.address(pointer)
        if not isinstance(step, str) and steps and not isinstance(last := steps[-1], str):
            steps, step = steps[:-1], self._formulas.compute("+", last, step)
        address = Address(base, steps if step == 0 else (*steps, step))
        if not address.steps:
            return base
        inside = self._formulas.variable(address, low=1)
        self._addresses[inside] = address
        return inside

    def address(self, pointer: Number) -> Address:
        return (isinstance(pointer, Term) and self._addresses.get(pointer)) or Address(pointer)

    def alternatives(self, pointer: Number) -> dict[Address, Condition]:
        """What a pointer may be, other than null, and on which condition."""
        if isinstance(pointer, int):
            return {Address(pointer): True} if pointer else {}
        if pointer not in self._alternatives:
            self._alternatives[pointer] = self._find_alternatives(pointer)
        return self._alternatives[pointer]

    def _find_alternatives(self, pointer: Term) -> dict[Address, Condition]:
        formulas = self._formulas
        if outer := self._addresses.get(pointer):
            inner = self.alternatives(outer.base).items()
            return {Address(base, (*steps, *outer.steps)): condition for (base, steps), condition in inner}
        if pointer.operator != CHOICE:
            return {Address(pointer): True}
        test, then, otherwise = arms_of(pointer)
        found: dict[Address, Condition] = {}
        for side, arm in ((test, then), (formulas.negation(test), otherwise)):
            for address, condition in self.alternatives(arm).items():
                found[address] = formulas.either([found.get(address, False), formulas.both(side, condition)])
        return found

    def bases(self, pointer: Number) -> frozenset[Number]:
        """Those of its alternatives, whose conditions take far longer to find."""
        if isinstance(pointer, int):
            return frozenset([pointer] if pointer else [])
        if pointer not in self._bases:
            if outer := self._addresses.get(pointer):
                self._bases[pointer] = self.bases(outer.base)
            elif pointer.operator == CHOICE:
                _, then, otherwise = arms_of(pointer)
                self._bases[pointer] = self.bases(then) | self.bases(otherwise)
            else:
                self._bases[pointer] = frozenset([pointer])
        return self._bases[pointer]

    def points_into(self, pointer: Number, base: Number) -> Condition:
        if base not in self.bases(pointer):
            return False
        return self._formulas.either(
            each for address, each in self.alternatives(pointer).items() if address.base == base
        )

    def target(self, pointer: Number) -> Address:
        """Where a pointer leads, given that it is followed and so not null."""
        choices = self.alternatives(pointer) if len(self.bases(pointer)) == 1 else {}
        return next(iter(choices)) if len(choices) == 1 else self.address(pointer)

    def write(self, memory: Memory, pointer: Number, value: Number) -> Memory:
        address = self.target(pointer)
        return Write(memory, address, address.members, value)

    def read(self, memory: Memory, pointer: Number) -> Number:
        choices = list(self.alternatives(pointer).items()) if len(self.bases(pointer)) <= _MOST_ALTERNATIVES else []
        if not 1 < len(choices) <= _MOST_ALTERNATIVES:
            return self._content(memory, self.target(pointer))
        value = self._content(memory, choices.pop()[0])
        for address, condition in choices:
            value = self._formulas.choice(condition, self._content(memory, address), value)
        return value

    def _content(self, memory: Memory, address: Address) -> Number:
        if address not in self._cells:
            members, static = address.members, self.statics.get(address.base)
            bit = self._names.bit(members[-1] if members else static)
            self._cells[address] = _Cell(address, members, bit, bool(static), {})
        return self._held(memory, self._cells[address])

    def _held(self, memory: Memory, cell: _Cell) -> Number:
        """Most of an unfolding's time goes into this search."""
        address, members, bit, is_static, known = cell
        base, start = address.base, memory
        while memory not in known:
            if type(memory) is Forget:
                is_named = bit & memory.names.bits != 0
                touches = (is_named and base not in memory.private) or (is_static and memory.statics)
                for each in memory.given:
                    touches = touches or (each.base == base and _is_within(address, each))
            elif type(memory) is not Write:
                touches = type(memory) is not Overwrite or _is_within(address, memory.target)
            elif memory.members == members:
                touches = self._same(memory.address, address) is not False
            else:
                touches = memory.address.base == base and _overlap(memory.address, address)
            if touches:
                known[memory] = self._latest(memory, cell)
                self._reads += 1
            else:
                memory = memory.before  # type: ignore[union-attr]
        known[start] = known[memory]
        return known[memory]

    def _latest(self, memory: Memory, cell: _Cell) -> Number:
        formulas, address = self._formulas, cell.address
        if type(memory) is Merge:
            return formulas.choice(memory.test, self._held(memory.then, cell), self._held(memory.otherwise, cell))
        if type(memory) is Forget and memory.spared:
            if not self.bases(earlier := self._held(memory.before, cell)).isdisjoint(memory.spared):
                return earlier
        elif type(memory) is Write:
            # Otherwise it may be the same memory under another name.
            if memory.address.base == address.base and not _overlap(memory.address, address):
                same = self._same(memory.address, address)
                return (
                    memory.value
                    if same is True
                    else formulas.choice(same, memory.value, self._held(memory.before, cell))
                )
        elif type(memory) is Overwrite:
            if (source := memory.source) is None:
                return 0
            return self._content(
                memory.before, Address(source.base, source.steps + address.steps[len(memory.target.steps) :])
            )
        return formulas.variable((memory, address), high=None if memory else FIRST_OBJECT - 1)

    def _same(self, one: Address, other: Address) -> Condition:
        if one == other:
            return True
        if one.members != other.members:
            return False
        compare = self._formulas.compare
        indices = zip(_indices(one), _indices(other), strict=True)
        same_object = self._same_object(one.base, other.base)
        return same_object and self._formulas.both(same_object, *(compare(i, "==", j) for i, j in indices))

    def _same_object(self, one: Number, other: Number) -> Condition:
        """Two pointers of which nothing is known may be equal. Neither is taken to be a known object."""
        if isinstance(one, int) or isinstance(other, int):
            known, unknown = (one, other) if isinstance(one, int) else (other, one)
            return self.points_into(unknown, known)
        return self._formulas.compare(one, "==", other)


def _overlap(one: Address, other: Address) -> bool:
    """Whether two addresses lead into one union by different members, and not just to different parts of one."""
    if one.base != other.base:
        return False
    shared = list(takewhile(lambda pair: pair[0] == pair[1], zip(one.members, other.members, strict=False)))
    if one.members == other.members or not (shared and shared[-1][0].startswith(UNION)):
        return False
    records = [[name.rpartition(".")[0] for name in each.members[len(shared) :][:1]] for each in (one, other)]
    return records[0] != records[1]


def _is_within(address: Address, outer: Address) -> bool:
    return address.base == outer.base and address.members[: len(outer.members)] == outer.members


def _indices(address: Address) -> list[Number]:
    """One before each member, and one after the last."""
    indices: list[Number] = [0]
    for step in address.steps:
        if isinstance(step, str):
            indices.append(0)
        else:
            indices[-1] = step
    return indices
