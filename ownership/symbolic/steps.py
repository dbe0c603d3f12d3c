"""What each operation does to a path. Calls and containers have packages of their own.

Each handler returns False if the path ends. To `expose` an object marks it as escaped.
"""

from collections.abc import Callable, Iterator
from typing import Any

from msgspec.structs import replace

from ownership.ir import operations as ir
from ownership.ir.types import Field, TypeKind
from ownership.symbolic import arithmetic, limits, memory
from ownership.symbolic.calls.counting import may_be_retained
from ownership.symbolic.calls.dispatch import call
from ownership.symbolic.conditions import assume, range_of, resolved
from ownership.symbolic.containers import dropping, items, members, rows
from ownership.symbolic.lifetime import end_variables
from ownership.symbolic.ranges import NATURAL
from ownership.symbolic.rules import require
from ownership.symbolic.run import Run
from ownership.symbolic.state import DEFINED, DIVISOR, LIVE, VALID, State
from ownership.symbolic.terms import ANYTHING, Sort, Term, Value

_OVERFLOWING = frozenset({"+", "-", "*", "<<", "~"})


def take_step(run: Run, states: list[State], operation: ir.Operation) -> list[State]:
    """Take these paths through one operation, and return those that go on."""
    run.begin(operation, states)
    if isinstance(operation, ir.Call):
        return [successor for state in states for successor in call(run, state, operation)]
    perform = _STEPS[type(operation)]
    return [state for state in states if perform(run, state, operation)]


def _assign(run: Run, state: State, step: ir.Assign) -> bool:
    value = run.traced_value(state, step.source)
    if step.fits and not range_of(state, value).fits(*step.fits, step.presumed):
        require(run, state, value, DEFINED, step.source)
        value = _narrowed(run, value, *step.fits)
    state.registers[step.result] = value
    return True


def _narrowed(run: Run, value: Value, low: int, high: int) -> Value:
    if isinstance(value, Term) and (value.sort is Sort.UNDEFINED or value.depth >= run.max_operator_depth):
        return run.unknown()
    return arithmetic.narrowed(run.terms, value, low, high)


def _compute(run: Run, state: State, step: ir.Compute) -> bool:
    values = [run.value(state, operand) for operand in step.operands]
    for value, operand in zip(values, step.operands, strict=True):
        require(run, state, value, DEFINED, operand)
    if step.operator in ("/", "%") and not require(run, state, values[1], DIVISOR, step.operands[1]):
        return False
    terms = [value for value in values if isinstance(value, Term)]
    is_opaque = step.operator == "?"  # an operator that the IR does not model
    if is_opaque or any(term.sort is Sort.UNDEFINED or term.depth >= run.max_operator_depth for term in terms):
        memory.expose(state, terms)
        memory.lose_sight(state, terms)
        state.registers[step.result] = run.unknown()
        return True
    if step.wraps_at and state.ledger.accounts and not run.covers_all:
        for term in terms:  # a witness must not rest on a negative value in an unsigned member
            if term.sort is Sort.INITIAL and not term.steps and range_of(state, term).high >= 0:
                assume(state, (term, NATURAL))
    operands = tuple(resolved(state, value) for value in values)
    result = arithmetic.compute(run.terms, step.operator, operands, step.wraps_at)
    if isinstance(result, Term) and result.sort is Sort.COMPUTED and step.operator != "distance":
        # A pointer may be recovered from the result, as from `p | 1`, but not from the distance between two.
        memory.expose(state, [term for term in terms if term.private])
        memory.lose_sight(state, terms if step.operator != "&" or not _is_small(values[-1]) else ())
    if run.covers_all and step.wraps_at and step.operator in _OVERFLOWING and isinstance(result, Term):
        # A proof must allow for unsigned arithmetic that wraps round.
        result = result if result.private else _narrowed(run, result, 0, (1 << step.wraps_at) - 1)
    state.registers[step.result] = run.zero() if result == 0 else result
    return True


def _is_small(mask: Value) -> bool:
    """Whether a mask leaves too little of a pointer to follow it, as in a test of its alignment."""
    return isinstance(mask, int) and 0 <= mask < 1 << 16


def _member(run: Run, state: State, step: ir.Member) -> bool:
    state.registers[step.result] = arithmetic.member(run.layout, run.traced_value(state, step.base), step.field)
    return True


def _offset(run: Run, state: State, step: ir.Offset) -> bool:
    base, index = run.value(state, step.base), run.value(state, step.index)
    require(run, state, index, DEFINED, step.index)
    if type(base) is Term and base.birth is dropping.NODE:
        require(run, state, base, LIVE, step.base)
    if state.ledger.accounts and isinstance(base, Term):
        items.before_iterating(state, base)
    stride = step.stride or arithmetic.WHOLE
    state.registers[step.result] = arithmetic.offset(run.terms, base, resolved(state, index), stride)
    return True


def _dereferenced(run: Run, state: State, operand: ir.Operand) -> Term | None:
    """Check and return the address that a step dereferences. None if the path ends."""
    address: Value = run.traced_value(state, operand)
    if not require(run, state, address, VALID, operand):
        return None
    return address if isinstance(address, Term) else run.unknown(address)


def _load(run: Run, state: State, step: ir.Load) -> bool:
    address = _dereferenced(run, state, step.address)
    if address is None:
        return False
    state.registers[step.result] = run.unknown() if state.is_released(address) else members.load(run, state, address)
    return True


def _store(run: Run, state: State, step: ir.Store) -> bool:
    address, value = _dereferenced(run, state, step.address), run.traced_value(state, step.source)
    if address is None:
        return False
    if isinstance(value, Term) and value.sort is Sort.UNDEFINED and isinstance(value.name, str):
        # A record may be copied with a member that has no value, but a variable is stored for its value.
        require(run, state, value, DEFINED, step.source)
        value = run.unknown()
    members.before_store(run, state, address)
    memory.store(run, state, address, value, step.pointer)
    return True


def _copy(run: Run, state: State, step: ir.Copy) -> bool:
    target = _dereferenced(run, state, step.target)
    source = 0 if step.source is None else _dereferenced(run, state, step.source)
    if target is None or source is None:
        return False
    if step.source is None and (step.type.kind is TypeKind.RECORD or step.type.innermost.target):
        memory.forget(run, state, target, run.zero())
        for table in _tables_in(run, step.type.record):
            memory.forget(run, state, memory.reach(run, target, table))
    else:
        memory.copy(run, state, target, source, step.type)
        if step.source is None and step.type.kind is TypeKind.RECORD:  # the members outside its tables are still zero
            plain = [leaf for leaf in run.layout.leaves(step.type.record) if leaf.always]
            for leaf in (leaf for leaf in plain[: limits.MAX_ZEROED_MEMBERS] if leaf.type.kind is not TypeKind.RECORD):
                memory.store(run, state, memory.reach(run, target, leaf.fields), run.zero())
    return True


def _tables_in(run: Run, record: str) -> Iterator[tuple[Field, ...]]:
    """The arrays of a record that hold numbers. The IR omits their constants, so they are not known to be zero."""
    for leaf in run.layout.leaves(record) if record else ():
        if leaf.repeated and not leaf.type.target:
            types = map(run.layout.type_of, leaf.fields)
            depth = next((n for n, held in enumerate(types, 1) if held and held.kind is TypeKind.ARRAY), 0)
            yield leaf.fields[:depth]


def _opaque(run: Run, state: State, step: ir.Opaque) -> bool:
    if step.what == ir.RESUMPTION:
        memory.clobber(run, state, ANYTHING, also=[run.value(state, each) for each in step.operands])
        return True
    for operand in () if step.leaks else step.operands:
        memory.forget_reachable(run, state, value := run.value(state, operand))
        memory.expose(state, [value])
        memory.lose_sight(state, [value])
    if step.result:
        state.registers[step.result] = run.unknown()
    return True


def _remark(run: Run, state: State, step: ir.Remark) -> bool:
    """Apply what a library is said to do with memory: it reads, writes or views it, or changes a container."""
    if step.access in (ir.Access.RAISES, ir.Access.RECEIVES):
        if state.ledger.accounts or state.ledger.thrown:
            state.ledger = replace(state.ledger, thrown=state.ledger.arriving(step) if step.address else frozenset())
        return True
    address = run.value(state, step.address)
    if step.access is ir.Access.COMPARES:
        return all(require(run, state, run.value(state, each), LIVE, each) for each in ir.operands_of(step) if each)
    if step.access is ir.Access.MEASURES and step.result and isinstance(address, Term):
        state.registers[step.result] = size = memory.load(run, state, address)
        return assume(state, (size, NATURAL))
    if step.access is ir.Access.RESIZES and step.source is not None and isinstance(address, Term):
        memory.store(run, state, address, run.value(state, step.source))
    if step.access is ir.Access.REWRITES and isinstance(address, Term):
        for access in (ir.Access.MOVES, ir.Access.RESERVES)[: 1 + (step.source is not None)]:
            dropping.remark(run, state, dropping.text_in(address), replace(step, access=access, source=None))
    if step.access not in (ir.Access.READS, ir.Access.WRITES, ir.Access.VIEWS):
        if isinstance(address, Term):
            dropping.remark(run, state, address, step)
        return True
    if isinstance(address, Term) and step.access is ir.Access.READS:  # a view is read for what it points to
        for value in [value for cell, value in state.cells.items() if cell.parent is address and _is_text(run, cell)]:
            require(run, state, value, LIVE, step.address, step.name)
    require(run, state, address, LIVE, step.address, step.name)
    may_be_retained(run, state, [address])
    if isinstance(address, Term) and step.access is not ir.Access.READS:
        address = dropping.text_in(address) if step.result else address
        kept = rows.lift_objects(state, address)  # no ownership moves, so they have at most changed places
        memory.forget_reachable(run, state, address)
        state.cells |= kept
        if step.result:
            state.registers[step.result] = arithmetic.offset(run.terms, address, run.unknown(), 1)
    return True


def _is_text(run: Run, cell: Term) -> bool:
    """Whether a cell is a library class's pointer to characters, such as the one in a `string_view`."""
    field = cell.step if isinstance(cell.step, Field) and run.layout.is_modelled(cell.step) else None
    target = held.target if field and (held := run.layout.type_of(field)) else None
    return target is not None and target.kind is TypeKind.NUMBER


def _end(run: Run, state: State, step: ir.End) -> bool:
    for name in filter(run.has_local, step.names):
        dropping.end_containers(run, state, run.local(name))
    end_variables(run, state, step.names)
    return True


_STEPS: dict[type, Callable[[Run, State, Any], bool]] = {
    ir.Assign: _assign,
    ir.Compute: _compute,
    ir.Member: _member,
    ir.Offset: _offset,
    ir.Load: _load,
    ir.Store: _store,
    ir.Copy: _copy,
    ir.Opaque: _opaque,
    ir.Items: items.change,
    ir.Remark: _remark,
    ir.End: _end,
}
