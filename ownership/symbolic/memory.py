"""Read, write and forget memory. A write forgets every cell that it may alias.

An address is *near* if it is in the object that a parameter points to; two such objects are taken not to alias. A write
is *stray* if it goes through a pointer that is not followed, so it may reach any object that has escaped.

A path keeps what it wrote in `cells`, and what it read from unknown memory in `seen`. Its masks are the places that
may have been written through an alias: `clobbered` has all, `stray` those of stray writes, and `near` those that may
have reached a parameter's object. Every address's mask has the bit `ANYTHING`, so a write with that bit reaches all.
"""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from functools import reduce

from ownership.ir.types import Field, Type, TypeKind, plain_name
from ownership.symbolic import limits
from ownership.symbolic.arithmetic import are_in_one_array, index_of, linear, member
from ownership.symbolic.run import Run
from ownership.symbolic.state import Blank, Fill, State
from ownership.symbolic.terms import (
    ANYTHING,
    BARE,
    DATA,
    NO_BIRTH,
    Index,
    Sort,
    Source,
    Step,
    Term,
    Value,
    Zero,
    born,
    is_data,
)


def load(run: Run, state: State, address: Term) -> Value:
    """What an address holds: a known cell, a constant, a fill, or else a symbol for its value on entry."""
    if address.sort is Sort.GLOBAL and not address.steps and run.world.program.is_volatile(str(address.name)):
        return run.unknown(address)
    if (value := state.cells.get(address)) is not None:
        return value
    if (value := state.seen.get(address)) is not None:
        return value
    if state.ledger.accounts:  # what is read may be a pointer that was written under another name
        lose_sight(state, map(state.cells.__getitem__, _aliased_cells(run, state.cells, address, 0)))
    if address.sort is Sort.GLOBAL and (value := _of_global(run, state, str(address.name), address.steps)) is not None:
        return value
    fill = fill_at(run, state, address)
    if fill is None:
        return run.terms.symbol(Sort.INITIAL, None, (address,), run.world.members.initial_birth(run.function, address))
    if fill is Blank.UNKNOWN:
        state.seen[address] = value = run.fresh(Sort.UNKNOWN, DATA if is_data(address) else NO_BIRTH, address)
        return value
    return run.undefined(address) if fill is Blank.UNDEFINED else fill


def _of_global(run: Run, state: State, name: str, steps: tuple[Step, ...]) -> Value | None:
    """The value of a constant global or of an entry in a constant table. None if it is neither."""
    world = run.world
    if (operand := world.tables.get((name, steps))) == 0:
        return Zero(Source.ASSIGNED, born(run.step.at, f"it is null in '{plain_name(name)}'"))
    if operand is not None:
        return run.value(state, operand)
    return None if steps else world.constants.get(name)


def fill_at(run: Run, state: State, address: Term) -> Fill | None:
    """What an address with no cell holds. None means that it still holds its value from the function's entry."""
    whole = address
    while (fill := state.fills.get(whole)) is None and whole.steps:
        whole = whole.parent
    if fill is None and address.private:
        fill = Blank.UNDEFINED if address.sort is Sort.LOCAL and address.birth.name else Blank.UNKNOWN
    if fill is Blank.UNKNOWN or address.depth >= limits.MAX_LOAD_DEPTH or address.sort in (Sort.LITERAL, Sort.ENDED):
        return Blank.UNKNOWN
    if address.private:
        changed = state.stray if address.base in state.escaped else 0
    else:
        changed = state.stray | state.near if _is_near(run, address) else state.clobbered
    if address.mask & changed:
        return Blank.UNKNOWN
    base, steps = address.base, address.steps
    for cell in state.cells:
        if cell.base is base and _may_overlap(run, cell.steps, steps):
            return Blank.UNKNOWN
    for cell in state.fills:
        if cell.base is base and not whole.is_within(cell) and _may_overlap(run, cell.steps, steps):
            return Blank.UNKNOWN
    if fill is None:
        return None
    # The library, whose code is not seen, sets the members of its own classes, so they are never undefined.
    is_modelled = any(isinstance(step, Field) and run.layout.is_modelled(step) for step in address.steps)
    return Blank.UNKNOWN if _is_part_of_number(run, address) or (is_modelled and fill is Blank.UNDEFINED) else fill


def _is_part_of_number(run: Run, address: Term) -> bool:
    """Whether an address is that of a byte of a variable or a member that is no array."""
    if type(address.step) is not Index:
        return False
    step, name = address.parent.step, address.name
    held = run.layout.type_of(step) if isinstance(step, Field) else run.function.variables.get(str(name))
    return held is not None and held.kind is not TypeKind.ARRAY


def _may_overlap(run: Run, one: tuple[Step, ...], other: tuple[Step, ...]) -> bool:
    """Whether two sequences of steps from one base may reach the same bytes. Unlike types may, through a cast."""
    if one and other and type(first := one[0]) is Field and type(second := other[0]) is Field and first != second:
        return not run.layout.are_side_by_side(first.record, second.record)  # by far the most common case
    for position in range(max(len(one), len(other))):
        left, right = one[position : position + 1], other[position : position + 1]
        if left == right:
            continue
        if left and right:
            mine, rival = left[0], right[0]
            if type(mine) is Field and type(rival) is Field:
                return not run.layout.are_side_by_side(mine.record, rival.record)
            if type(mine) is Index and type(rival) is Index:
                return mine.symbol is not rival.symbol or mine.stride != rival.stride
        indexed, plain = (one, other) if left and type(left[0]) is Index else (other, one)
        step = indexed[position] if position < len(indexed) else None
        if type(step) is not Index or step.symbol:
            return True
        # The other is in element 0, whose index is left out.
        return _is_record(indexed[position + 1 :]) != _is_record(plain[position:])
    return True


def _is_record(steps: tuple[Step, ...]) -> bool:
    return bool(steps) and isinstance(steps[0], Field)


def store(run: Run, state: State, address: Term, value: Value, pointer: bool = False) -> None:
    """Write a value, which may be a `pointer`, and forget the cells that the address may alias."""
    base, cells = address.base, state.cells
    old = cells.get(address)
    # Widening keeps the lower bound of a cell that each write in a loop has only raised.
    run.written[address] = old is not None and run.written.get(address, True) and _is_greater(value, old)
    mask = _aliased_places(address, pointer and not (run.chooses_entry and address.sort is Sort.INITIAL))
    if run.covers_all and not (pointer or address.private) and address.mask & BARE:
        mask |= run.world.exposed
    if mask and not _is_near(run, address) and (mask & ANYTHING or base.atoms):  # a stray write
        clobber(run, state, mask)
    elif mask:
        state.clobbered |= mask
        state.near |= 0 if _is_near(run, address) else mask
    for cell in _aliased_cells(run, cells, address, mask) if cells else ():
        _lose(state, cell)
    for cell in _aliased_cells(run, state.seen, address, mask) if state.seen else ():
        del state.seen[cell]
    state.seen.pop(address, None)
    cells[address] = value
    if isinstance(value, Term) and value.private and (not base.private or base in state.escaped):
        expose(state, [value])


def _aliased_cells(run: Run, cells: Iterable[Term], address: Term, mask: int) -> list[Term]:
    """The other cells that a write to `address` may change. In other objects, it reaches the places in `mask`."""
    base, found = address.base, []
    for cell in cells:
        if cell.base is base:
            if cell is not address and _may_overlap(run, cell.steps, address.steps):
                found.append(cell)
        elif mask and not cell.private and cell.mask & mask and not (_is_near(run, cell) and _is_near(run, address)):
            found.append(cell)
    return found


def _is_greater(new: Value, old: Value) -> bool:
    if isinstance(new, Term) and isinstance(old, Term) and are_in_one_array(new, old):
        new, old = index_of(new), index_of(old)
    if isinstance(new, Term) and isinstance(old, Term) and linear(new)[0] is linear(old)[0]:
        new, old = linear(new)[1], linear(old)[1]
    return isinstance(new, int) and isinstance(old, int) and new > old


def _is_near(run: Run, address: Term) -> bool:
    """Whether an address is in what a parameter points to, and is taken to be in no other parameter's object."""
    return address.sort is Sort.PARAMETER and not run.covers_all


def _aliased_places(address: Term, pointer: bool) -> int:
    """The mask of the places in other objects that a write to an address may reach."""
    if address.private or address.sort is Sort.GLOBAL:
        return 0
    if Field in map(type, address.steps):
        return address.mask & ~ANYTHING
    if pointer and not address.steps and address.sort is not Sort.PARAMETER:
        return address.mask  # a pointer to a link, which may be any member
    return address.mask & ~ANYTHING if address.base.atoms else 0


def _lose(state: State, cell: Term) -> None:
    """Drop a cell that an alias may have overwritten, but record for callers that its place was written."""
    lost = state.cells.pop(cell)
    lose_sight(state, [lost])
    if cell.private or type(cell.step) is Index:
        state.fills[cell.array] = Blank.UNKNOWN
    else:
        state.stray |= cell.mask & ~ANYTHING
        state.clobbered |= cell.mask & ~ANYTHING
    if isinstance(lost, Term) and lost.private:
        expose(state, [lost])


def clobber(run: Run, state: State, mask: int, also: Iterable[Value] = (), spared: Container[Term] = ()) -> None:
    """Record a stray write to the places in `mask`. The objects in `also` escape first, so it reaches them too.

    The cells in `spared` are known not to be written, though they share a bit with some that are.
    """
    state.clobbered |= mask
    state.stray |= mask
    if also:
        expose(state, also)
    named = mask & ~ANYTHING
    for table in filter(None, (state.cells, state.seen)):
        for cell in [cell for cell in table if (not cell.private or cell.base in state.escaped) and cell.mask & mask]:
            # A dangling pointer survives a write that does not name its place, so a call to a logger hides none.
            is_dangling = run.spares_dangling and isinstance(value := table[cell], Term) and state.is_released(value)
            if (cell.mask & named or not is_dangling) and cell not in spared:
                lost = table.pop(cell)
                lose_sight(state, [] if state.is_released(cell) else [lost])


def reachable(state: State, values: Iterable[Value]) -> Iterator[Term]:
    """The objects that these values point into, and all that those lead to through written cells."""
    pending = [value.base for value in values if isinstance(value, Term)]
    found = set(pending)
    while pending:
        yield (base := pending.pop())
        for cell, value in () if state.ledger.accounts and state.is_released(base) else state.cells.items():
            if cell.base is base and isinstance(value, Term) and value.base not in found:
                found.add(value.base)
                pending.append(value.base)


def lose_sight(state: State, values: Iterable[Value]) -> None:
    """Note in the ledger that unknown pointers may now reach these objects, and all that they lead to."""
    if state.ledger.accounts and (objects := set(reachable(state, values))):
        state.ledger = state.ledger.without_sight_of(objects)
        state.escaped |= {target for target in objects if target.private}


def lose_contents(state: State, whole: Value) -> None:
    """Lose sight of what a record or an array points to, but not of the object that it is in."""
    if state.ledger.accounts and isinstance(whole, Term):
        lose_sight(state, map(state.cells.__getitem__, whole.array.parts_among(state.cells)))


@contextmanager
def sparing_sealed(run: Run, state: State, given: Iterable[Value], base: str = "") -> Iterator[None]:
    """Keep the followed objects in their sealed members, and in sight, while unread code has the `given` values.

    That code may keep each holder, so some unknown place then points to it. If it is the destructor of a `base`, the
    members of the derived classes are sealed too.
    """

    def is_derived(step: Step) -> bool:
        return bool(base) and type(step) is Field and base in run.layout.lineage(step.record)[1:]

    reached = set(reachable(state, given)) if state.ledger.accounts else ()
    cells = [cell for cell, value in state.cells.items() if state.ledger.account_of(value)] if reached else ()
    spared = {
        cell: state.cells.pop(cell)
        for cell in cells
        if cell.base in reached and any(run.world.is_sealed(step) or is_derived(step) for step in cell.steps)
    }
    for value in spared.values():
        forget_reachable(run, state, value)
    yield
    state.cells |= spared | {run.unknown(cell.base): cell.base for cell in spared if cell.sort is Sort.NEW}


def expose(state: State, values: Iterable[Value]) -> None:
    """Mark as escaped the private objects that these values lead to."""
    found = {value.base for value in values if type(value) is Term}
    known = 0
    while known < len(found):
        known = len(found)
        for cell, value in state.cells.items():
            if cell.base in found and type(value) is Term:
                found.add(value.base)
    for base in found:
        if base.private and base not in state.escaped:
            state.escaped |= {base}


def forget(run: Run, state: State, address: Term, fill: Fill = Blank.UNKNOWN) -> None:
    """Replace all that is known of the record or the array at an address by a fill."""
    whole = address.array if fill is Blank.UNKNOWN else address
    run.written[whole] = False
    if not isinstance(fill, Zero):
        lose_contents(state, whole)
    for table in (state.cells, state.seen, state.fills):
        for cell in whole.parts_among(table) if table else ():
            del table[cell]
    state.fills[whole] = fill


def forget_reachable(run: Run, state: State, value: Value, including_target: bool = True) -> None:
    """Forget the private objects behind what a pointer points to, and with `including_target` that target too."""
    if not isinstance(value, Term) or value.sort in (Sort.LITERAL, Sort.FUNCTION):
        return
    held = list(map(state.cells.__getitem__, value.array.parts_among(state.cells)))
    for base in list(reachable(state, held)) if held else ():
        if base.private and base is not value.base:
            forget(run, state, base)
    if including_target:
        forget(run, state, value)


def copy(run: Run, state: State, target: Term, source: Value, type_: Type) -> None:
    """Copy a record member by member. What is in an array or a union, or beyond the limit, becomes unknown."""
    leaves = run.layout.leaves(type_.record) if type_.kind is TypeKind.RECORD else ()
    paths = [leaf.fields for leaf in leaves if leaf.always and leaf.type.kind is not TypeKind.RECORD]
    values, written = [], {}
    if isinstance(source, Term):
        if len(paths) != len(leaves) or not 0 < len(paths) <= limits.MAX_COPIED_MEMBERS:
            cells = {cell.steps[len(source.steps) :]: state.cells[cell] for cell in source.parts_among(state.cells)}
            expose(state, cells.values())
            if state.ledger.accounts and leaves:  # a path that follows objects copies all that it has written
                written = {steps: value for steps, value in cells.items() if not steps or type(steps[0]) is Field}
            else:
                lose_contents(state, source)
        values = [(path, load(run, state, reach(run, source, path))) for path in paths[: limits.MAX_COPIED_MEMBERS]]
    if len(values) != len(leaves) or not values:
        forget(run, state, target)
    for steps, value in written.items():
        store(run, state, reduce(Term.at, steps, target), value)
    for path, value in values:
        store(run, state, reach(run, target, path), value)


def move(state: State, block: Value, to: Value) -> None:
    """Move the cells of one block to another, as `realloc` does."""
    if isinstance(block, Term) and isinstance(to, Term):
        for cell in block.base.parts_among(state.cells):
            state.cells[reduce(Term.at, cell.steps, to)] = state.cells.pop(cell)


def reach(run: Run, address: Term, fields: Iterable[Field]) -> Term:
    """The address of a nested member, such as `&p->a.b`."""
    for field in fields:
        reached = member(run.layout, address, field)
        assert isinstance(reached, Term)
        address = reached
    return address
