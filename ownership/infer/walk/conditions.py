"""Arithmetic and tests: just enough to tell which side of a branch is taken, and to remember that it was.

A *flag test* is a branch that may be asking who owns an object, such as `if (s->on_heap)`. It is noted on the object,
so that a constraint which rests on it can be trusted less.
"""

from math import inf

from ownership.infer.limits import LARGEST_ADDEND, LARGEST_FOLDED
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import elements
from ownership.infer.walk.state import UNTOUCHED, State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import MIRRORED, NEGATED, Comparison, FunctionAddress
from ownership.ir.types import SIZE, Location
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Test
from ownership.symbolic.arithmetic import OPERATORS
from ownership.symbolic.ranges import NATURAL, NULL, POSITIVE, Range

_FOLDED = {symbol: OPERATORS[symbol] for symbol in "+-*&|^"}
_CREATED_HERE = (Origin.ALLOCATED, Origin.STACK)


def compute(state: State, symbol: str, operands: tuple[Value, ...], is_unsigned: bool = False) -> Value:
    """The result of the operator `symbol`: a small constant, or else a symbol for the expression."""
    match operands:
        case (int(left), int(right)) if symbol in _FOLDED:
            result = _FOLDED[symbol](left, right)
            # Folding ignores integer types, so it stops where the smallest would overflow. `&` and `|` cannot.
            if 0 <= result <= LARGEST_FOLDED or (symbol in "&|" and min(left, right) >= 0):
                return result
        case (Ref() as left, int(right)) if symbol == "-":
            return compute(state, "+", (left, -right))
        case (0, Ref() as right) if symbol == "+":
            return right
    derived = state.frame.derived(symbol, operands)
    if symbol == "&" and isinstance(bits := operands[0], Ref) and isinstance(mask := operands[-1], int) and mask > 0:
        state.frame.masks[derived.symbol] = bits.symbol, mask
    # These make a number smaller, which shows that `v.resize(v.size() - n)` drops elements.
    if symbol in ("-", "/", ">>") or (symbol == "+" and isinstance(operands[-1], int) and operands[-1] < 0):
        state.frame.reductions.add(derived.symbol)
    state.accounts.setdefault(derived.symbol, UNTOUCHED)
    if symbol in ("+", "-") and len(operands) == 2 and isinstance(step := operands[1], int):
        low = state.range_of(operands[0]).low
        if min(low, low := low + (step if symbol == "+" else -step)) >= 0:  # a counter is taken not to overflow
            state.ranges.setdefault(derived.symbol, Range(min(low, 1)))
    if symbol in ("+", "*") and len(operands) == 2 and _is_positive(state, symbol, operands, is_unsigned):
        state.ranges[derived.symbol] = state.range_of(derived).meet(POSITIVE) or POSITIVE
    return derived


def _is_positive(state: State, symbol: str, operands: tuple[Value, ...], is_unsigned: bool) -> bool:
    """Whether a sum or a product is above zero. A size is taken not to overflow: `(count + 4) * sizeof(int)`."""
    ranges = [state.range_of(operand) for operand in operands]
    # An unsigned operand cannot be negative. One that is known to be was converted, as in `size + -1`.
    if not all(known.low >= 0 or (is_unsigned and known.high == inf) for known in ranges):
        return False
    if any(isinstance(operand, int) and operand > LARGEST_ADDEND for operand in operands):
        return False
    return (any if symbol == "+" else all)(not known.has(0) for known in ranges)


def masked(frame: Frame, symbol: Symbol) -> tuple[Symbol, int]:
    """The number and the constant of a symbol such as `flags & 4`. Any other symbol comes back with 0."""
    return frame.masks.get(symbol) or (symbol, 0)


def offset(state: State, base: Ref, index: Value) -> Ref:
    """The address `base + index`. An index that `base` already ends in is added to."""
    if base.steps and isinstance(last := base.steps[-1], Index):
        return Ref(base.symbol, (*base.steps[:-1], Index(compute(state, "+", (last.value, index)))))
    return Ref(base.symbol, (*base.steps, Index(index)))


def assume(state: State, left: Value, comparison: Comparison, right: Value, at: Location | None = None) -> bool:
    """Narrow `state` to the paths that pass a test, and say whether there are any. `at` is given for a branch."""
    if not isinstance(right, int) and (known := state.range_of(right)).low == known.high:
        right = int(known.low)
    if isinstance(right, int):
        holds = _assume_constant(state, left, comparison, right, at)
        # A container whose size is found to be zero has no elements.
        for size in _sizes_equal_to(state, left) if holds and state.range_of(left).high <= 0 else ():
            elements.note_size_zero(state, size, Event(Verb.REMOVE, at or state.frame.function.at))
        return holds
    if (known := state.range_of(left)).low == known.high:
        return _assume_constant(state, right, MIRRORED[comparison], int(known.low), at)
    if left == right:
        return comparison in ("==", "<=", ">=")
    if comparison in ("==", "!=") and _differ_by_one(state, left, right):
        return comparison == "!="
    if comparison in ("==", "!=") and _are_distinct(state, left, right):
        return comparison == "!=" or (assume(state, left, "==", 0) and assume(state, right, "==", 0))
    # Comparing a member with another pointer, as in `s->text == s->buffer`, is a flag test too.
    for side in (left, right) if at else ():
        if isinstance(side, Ref) and at and side.symbol.pointer and comparison != "!=" and not side.container:
            _note_flag_test(state, side.symbol, at)
    # The comparison becomes a symbol that is zero or not. A test and its negation share that symbol.
    positive = comparison in ("==", "<", ">")
    relation = compute(state, comparison if positive else NEGATED[comparison], (left, right))
    if not _assume_constant(state, relation, "!=" if positive else "==", 0, at):
        return False
    if comparison == "==" and isinstance(left, Ref) and isinstance(right, Ref):
        _note_null_argument(state, left, right)
        _note_not_found(state, left, right)
        _note_already_held(state, left, right, at)
        _identify(state, left, right)
    return True


def may_hold(state: State, left: Value, comparison: Comparison, right: Value) -> bool:
    """Whether a test could pass, given what is known of it and of its mirrored and negated forms."""
    trial = state.fork()
    strict = {"<": ">", ">": "<"}.get(comparison)
    if not (assume(trial, left, comparison, right) and assume(trial, right, MIRRORED[comparison], left)):
        return False
    return strict is None or (
        assume(trial, left, NEGATED[MIRRORED[comparison]], right) and assume(trial, right, NEGATED[comparison], left)
    )


def _sizes_equal_to(state: State, number: Value) -> list[Ref]:
    """The cells that hold the size of a modelled container, and whose present value is `number`."""
    if not isinstance(number, Ref) or number.symbol.pointer:
        return []
    return [cell for cell, value in state.cached.items() if value == number and cell.field and cell.field.name == SIZE]


def failed_search(state: State, items: Ref, size: Value) -> Symbol:
    """A symbol that has a range only after a search of a container has failed, and until its size changes."""
    return state.frame.derived("missed", (items, size)).symbol


def _note_not_found(state: State, left: Ref, right: Ref) -> None:
    """Record that a key is absent, after a test such as `map.find(key) == map.end()`."""
    for position, end in ((left, right), (right, left)):
        items = end.container
        if items and position.container == items and len(position.steps) == len(end.steps) > len(items.steps):
            key, size = position.steps[-1], end.steps[-1]
            if (
                type(key) is Index
                and type(size) is Index
                and isinstance(key.value, Ref)
                and key.value.symbol in state.frame.seen.elements.keys
            ):
                symbol = failed_search(state, items, size.value)
                state.accounts.setdefault(symbol, UNTOUCHED)
                state.ranges[symbol] = POSITIVE


def _assume_constant(state: State, value: Value, comparison: Comparison, number: int, at: Location | None) -> bool:
    """Narrow the range of `value` by a comparison with `number`, and say whether any of it is left."""
    known = state.range_of(value)
    if isinstance(value, Ref) and value.symbol.pointer and number != 0:
        # A pointer is compared with a sentinel such as `MAP_FAILED`, which owns no more than null does. Equality
        # is taken as being null for a call's allocation, or for -1 in memory. Any other such test tells nothing.
        if comparison != "==":
            return True
        if value.symbol.origin is Origin.ALLOCATED or (number == -1 and value.symbol.address):
            known, number = NATURAL, 0
        else:
            return True
    narrowed = known.where(comparison, number)
    if narrowed is None:
        return False
    if isinstance(value, Ref):
        if narrowed != known:
            symbol = state.tested_symbol(value)
            state.accounts.setdefault(symbol, UNTOUCHED)
            state.ranges[symbol] = narrowed
            if narrowed.high == 0:
                _note_null(state, value)
        if at:
            state.frame.seen.uses.tested.add(value.symbol)
        if at and not value.symbol.pointer:
            _note_flag_test(state, value.symbol, at)
        if narrowed == NULL and (compared := state.frame.texts.get(value.symbol)):
            return _assume_constant(state, compared[0], "==", compared[1], None)
    return True


def _identify(state: State, left: Ref, right: Ref) -> None:
    """Two pointers are equal, so replace the one that was found deeper in memory by the other, everywhere.

    The deeper one is kept if the function owns some of it or it is a container's element, as that would be lost.
    """
    if left.steps or right.steps or not (left.symbol.pointer and right.symbol.pointer):
        return
    kept, gone = sorted((left.symbol, right.symbol), key=lambda symbol: (symbol.depth, symbol.origin is Origin.MERGED))
    account = state.account(gone)
    if gone.address is None or account.balance != ZERO or account.element_of or not state.object_of(Ref(kept)):
        return
    if not state.range_of(Ref(gone)).has(0) and not assume(state, Ref(kept), "!=", 0):
        return
    for places in (state.registers, state.cells, state.cached):
        for place, value in list(places.items()):
            if isinstance(value, Ref) and value.symbol is gone:
                places[place] = Ref(kept, value.steps)  # type: ignore[index]


def _differ_by_one(state: State, left: Value, right: Value) -> bool:
    """Whether one number is the other counted up or down by one."""
    known = state.frame.symbols
    pairs = ((left, right), (right, left))
    return any(
        isinstance(one, Ref) and known.get(("+", (other, step))) is one.symbol
        for one, other in pairs
        for step in (1, -1)
    )


def _are_distinct(state: State, left: Value, right: Value) -> bool:
    """Whether two pointers can be equal only by both being null."""
    if not (isinstance(left, Ref) and isinstance(right, Ref)):
        return isinstance(left, FunctionAddress) and isinstance(right, FunctionAddress)
    if left.symbol is right.symbol or not (left.symbol.pointer and right.symbol.pointer):
        return False
    for created, other in ((left.symbol, right.symbol), (right.symbol, left.symbol)):
        # A new object differs from all older ones, unless a callee left it in a cell, which may hold an old one.
        if created.origin in _CREATED_HERE and other.origin in (*_CREATED_HERE, Origin.ENTRY, Origin.STATIC):
            return created.address is None or created.origin is Origin.STACK
        # Memory cannot hold a pointer to a new object that was never stored.
        unshared = state.account(created).balance == ONE and created not in state.frame.seen.writes.in_memory
        if created.origin is Origin.ALLOCATED and other.origin is Origin.LOADED and unshared:
            return True
    return left.symbol.origin is right.symbol.origin is Origin.STATIC


def _note_null(state: State, value: Ref) -> None:
    """Record what follows from a null pointer: a missing argument, an empty container, or a null element."""
    if not value.symbol.pointer:
        return
    _note_null_argument(state, value, 0)
    if source := value.symbol.popped_from:
        elements.note_empty(state, *source, Event(Verb.REMOVE, value.symbol.at))
    if container := state.account(value.symbol).element_of:
        elements.note_null(state, *container, Event(Verb.REMOVE, value.symbol.at))


def _note_already_held(state: State, left: Ref, right: Ref, at: Location | None) -> None:
    """After `if (p == this->p)` in a method, record that the method need not take `p` over on this path."""
    for given, member in ((left.symbol, right.symbol), (right.symbol, left.symbol)):
        # The duties below are those of ordinary methods, private helpers and assignment operators.
        cell = member.address
        is_member = cell is not None and state.frame.is_this(cell.symbol, Duty.KEEP, Duty.ASSIST, Duty.ASSIGN)
        if at and is_member and given in state.frame.parameters:
            state.update(given, flag_tests=frozenset([at]))


def _note_null_argument(state: State, left: Ref, right: Ref | int) -> None:
    """Record that this path is taken only if an argument is null, or is the same as another argument."""
    paths = [side.symbol.path for side in (left, right) if isinstance(side, Ref) and side.symbol.pointer]
    # Each pointer must be a parameter itself: its access path has no steps.
    if paths and all(path and not path.steps for path in paths) and not left.steps and (first := paths[0]):
        other = right if isinstance(right, int) else right.symbol.path
        if other is not None:
            # This replaces the function's earlier tests, but not None, which stands for a test in a callee.
            state.null_tests = (state.null_tests & {None}) | {Test(first, "==", other)}


def _note_flag_test(state: State, number: Symbol, at: Location) -> None:
    """Record a branch such as `if (s->on_heap)` in the account of `s`, as it may be asking what `s` owns."""
    pending = [number]
    while pending:
        symbol = pending.pop()
        cell = symbol.address
        if cell is not None and cell.symbol in state.accounts and not state.frame.layout.is_library_state(cell.field):
            state.update(cell.symbol, flag_tests=frozenset([at]))
        pending += symbol.operands
