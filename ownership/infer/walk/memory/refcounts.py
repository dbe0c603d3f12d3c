"""Reference counts. A number is one if it is decremented and tested just before an object is released.

Each reference that it counts is an owner. The count may be in the object, or in a block that the object points to.

The latter is a *separate* count, as in a shared pointer. A function's `duty` is `NONE` unless it is a method.
"""

from math import inf

from msgspec.structs import replace

from ownership.infer.tables import Count
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Field, Location
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, Linear
from ownership.spec.vocabulary import Trait


def _count_at(frame: Frame, number: Ref) -> Count | None:
    """Which count is at an address: its member, or else the slot that points to it.

    For `p->refs.counter` it is `refs`, as all counts share that wrapper's member, unless a spec names the inner one.
    """
    members = [field for field in number.fields if not frame.layout.wraps_a_number(field.record)]
    members = members or [field for field in number.fields if not frame.layout.is_modelled(field)]
    if members and members[-1] != number.field and not _is_stated(frame, number.field):
        return members[-1]
    return number.field or number.symbol.slot


def _is_stated(frame: Frame, count: Field | None) -> bool:
    """Whether a spec says that this member is a reference count."""
    stated = frame.knowledge.structure.stated
    return any(field == count and Trait.COUNTER in member.traits for field, member, *_ in stated)


def _parent(symbol: Symbol) -> Symbol | None:
    """The object in which the pointer to `symbol` was found."""
    return symbol.address.symbol if symbol.address else None


def step(state: State, number: Ref, change: int, value: Value, at: Location) -> None:
    """Record that a number is changed by 1 or -1, giving `value`. If it is a reference count, a balance changes too."""
    frame, count = state.frame, _count_at(state.frame, number)
    if count is None:
        return
    counted = _parent(number.symbol) if frame.knowledge.numbers.is_separate_count(count) else number.symbol
    if counted and count in frame.knowledge.numbers.refcounts:
        event = Event(Verb.RETAIN if change > 0 else Verb.RELEASE, at)
        state.add_balance(Ref(counted), Linear(change), event)
        if change > 0 and isinstance(value, Ref) and (above_one := state.range_of(value).where(">", 1)):
            state.ranges[state.tested_symbol(value)] = above_one  # whoever lent the object holds a reference too
        if change < 0 and counted.slot:
            frame.seen.releases.decremented.setdefault(counted, event)
    if change < 0:
        frame.seen.releases.counted_down[number.symbol] = value, at
    # Remember a decrement for `is_last_release`, until an increment undoes it.
    if change < 0 or state.account(number.symbol).decremented:
        state.update(number.symbol, decremented=count if change < 0 else None)


def start(state: State, number: Ref, value: Value, at: Location) -> None:
    """Apply `p->refs = 0` or `= 1` to a new object. At zero its creator holds no reference, but may still delete it."""
    symbol, count = number.symbol, _count_at(state.frame, number)
    old, numbers = state.cached.get(number, 1), state.frame.knowledge.numbers
    is_constructed = state.frame.is_this(symbol, Duty.CONSTRUCT) and number.fields[:1] == (count,)  # not a member's
    is_new = is_constructed or symbol.origin is Origin.ALLOCATED
    if count and count in numbers.refcounts:
        _doubt_store(state, number, value, at)
    # Go on only for a known count inside the object: None means that the number is no count.
    if not (is_new and count) or numbers.is_separate_count(count) is not False:
        return
    if is_constructed:
        state.frame.seen.writes.initial_counts[number] = value
    elif isinstance(value, int) and isinstance(old, int) and {value, old} == {0, 1}:
        # The balance follows the count. At zero, the object is treated as if it had just been decremented and tested.
        state.update(symbol, balance=state.account(symbol).balance.plus(Linear(value - old)))
        state.update(symbol, decremented=None if value else count, flag_tests=frozenset([at]))


def _doubt_store(state: State, number: Ref, value: Value, at: Location) -> None:
    """Report an escape unless a store starts a count at 0 or 1. Callers check that an argument is not in use."""
    symbol, label = number.symbol, number.label or "a count"
    if value not in (0, 1):
        state.doubt(at, f"references that this store adds to '{label}' are not followed")
    elif state.account(symbol).was_retained or (symbol.address and symbol.origin in (Origin.ENTRY, Origin.LOADED)):
        state.doubt(at, f"references that this store drops from '{label}' are not followed", is_leak=False)


def doubt_address(state: State, number: Ref, at: Location) -> None:
    """Report an escape if this address, through which a callee may write, is that of a reference count."""
    if number.field and (count := _count_at(state.frame, number)) and count in state.frame.knowledge.numbers.refcounts:
        state.doubt(at, f"references that this call adds to '{number.label or 'a count'}' are not followed")


def is_last_release(state: State, symbol: Symbol) -> bool:
    """Whether a release is like that in `if (--p->refs == 0) free(p)`, and so takes no further reference.

    Until the fields are decided, this is also how reference counts are discovered.
    """
    frame, knowledge = state.frame, state.frame.knowledge
    # These objects hold a number that was decremented, and a branch has tested a number in them.
    run_out = [candidate for candidate, account in state.accounts.items() if account.decremented and account.flag_tests]
    for holder in run_out:
        count = state.account(holder).decremented
        assert count is not None
        # A method releases the object that points to the count's block, so the count is separate.
        is_outer = symbol is _parent(holder) and frame.function.duty is not Duty.NONE and symbol not in frame.parameters
        if symbol is holder or is_outer:
            # To be learnt as a count, it must be in a function like `unref(p)`, or be named like one.
            is_plausible = len(frame.function.parameters) == 1 or "ref" in count.name.lower()
            if is_plausible and not knowledge.fields.are_decided:
                knowledge.numbers.refcounts.add(count, is_outer)
            if knowledge.numbers.is_separate_count(count) == is_outer:
                _note_threshold(state, holder)
                return True
        elif symbol.slot and frame.function.duty is not Duty.NONE and _is_beside(symbol, holder):
            knowledge.traits.shared.add(symbol.slot)
    return False


def _note_threshold(state: State, holder: Symbol) -> None:
    """Record a release before which the tests show that the count need not have just reached zero."""
    releases = state.frame.seen.releases
    left, at = releases.counted_down.get(holder, (0, holder.at))
    if isinstance(left, Ref) and len(left.symbol.operands) == 1:
        for known in (state.range_of(left), state.range_of(Ref(left.symbol.operands[0])).shifted(-1)):
            if known.high < 0 or 0 < known.high < inf:
                releases.miscounted[at] = known.high < 0


def _is_beside(symbol: Symbol, holder: Symbol) -> bool:
    """Whether an object and a count are members of one smart pointer, which then shares the object."""
    owner, parent = _parent(symbol), _parent(holder)
    if owner is None or parent is None or symbol is parent:
        return False
    return owner.address is None and owner in (parent, _parent(parent))


def require_last_released(frame: Frame) -> None:
    """Require that a destructor or an assignment which drops a reference can also release the object.

    Any function must do so just when the count reaches zero, unless its counts start elsewhere.
    """
    releases = frame.seen.releases
    for at, is_leak in releases.miscounted.items():
        State(frame).doubt(at, "the object is released when this count is not zero", is_leak=is_leak)
    for symbol, event in releases.decremented.items() if frame.function.duty in (Duty.DESTROY, Duty.ASSIGN) else ():
        if symbol not in releases.freed and symbol not in releases.objects:
            reason = Reason(Rule.LAST_RELEASED, replace(event, slot=symbol.slot), symbol)
            frame.ledger.require(ONE, Priority.SPEC, reason)
