"""Reference counts. A number that is counted down and tested just before an object is released is one.

Each reference that it counts is an owner. The count may be in the object, or in a block that the object points to.
"""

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


def _name_of(frame: Frame, number: Ref) -> Count | None:
    """One type of wrapper serves for all sorts of counts, so the member that has that type names it."""
    members = [each for each in number.fields if not frame.layout.wraps_a_number(each.record)]
    if members and members[-1] != number.field and not _is_stated(frame, number.field):
        return members[-1]
    return number.field or number.symbol.slot


def _is_stated(frame: Frame, count: Field | None) -> bool:
    stated = frame.knowledge.structure.stated
    return any(field == count and Trait.COUNTER in member.traits for field, member, *_ in stated)


def _parent(symbol: Symbol) -> Symbol | None:
    return symbol.address.symbol if symbol.address else None


def step(state: State, number: Ref, change: int, value: Value, at: Location) -> None:
    """A number is counted up or down by one, to `value`."""
    frame, count = state.frame, _name_of(state.frame, number)
    if count is None:
        return
    counted = _parent(number.symbol) if frame.knowledge.numbers.is_separate_count(count) else number.symbol
    if counted and count in frame.knowledge.numbers.refcounts:
        event = Event(Verb.RETAIN if change > 0 else Verb.RELEASE, at)
        state.move(Ref(counted), Linear(change), event)
        if change > 0 and isinstance(value, Ref) and (shared := state.range_of(value).where(">", 1)):
            state.facts[state.tested_symbol(value)] = shared  # whoever lent the object holds a reference too
        if change < 0 and counted.slot:
            frame.seen.releases.decremented.setdefault(counted, event)
    if change < 0 or state.account(number.symbol).counted_down:
        state.amend(number.symbol, counted_down=count if change < 0 else None)


def start(state: State, number: Ref, value: Value, at: Location) -> None:
    """A new object's count is set. If that is to zero, whoever made it holds no reference, but may still delete it."""
    symbol, count = number.symbol, _name_of(state.frame, number)
    old = state.recalled.get(number, 1)
    if (
        symbol.origin is not Origin.ALLOCATED
        or not count
        or state.frame.knowledge.numbers.is_separate_count(count) is not False
    ):
        return
    if isinstance(value, int) and isinstance(old, int) and {value, old} == {0, 1}:
        state.amend(symbol, balance=state.account(symbol).balance.plus(Linear(value - old)))
        state.amend(symbol, counted_down=None if value else count, tests=frozenset([at]))


def is_given_up(state: State, symbol: Symbol) -> bool:
    """Whether an object is released because its count has run out, and so has no reference left to give."""
    frame, knowledge = state.frame, state.frame.knowledge
    run_out = [each for each, account in state.accounts.items() if account.counted_down and account.tests]
    for holder in run_out:
        count = state.account(holder).counted_down
        assert count is not None
        is_outer = symbol is _parent(holder) and frame.function.duty is not Duty.NONE and symbol not in frame.parameters
        if symbol is holder or is_outer:
            is_telling = len(frame.function.parameters) == 1 or "ref" in count.name.lower()
            if is_telling and not knowledge.fields.are_decided:
                knowledge.numbers.refcounts.add(count, is_outer)
            if knowledge.numbers.is_separate_count(count) == is_outer:
                return True
        elif symbol.slot and frame.function.duty is not Duty.NONE and _is_beside(symbol, holder):
            knowledge.traits.shared.add(symbol.slot)
    return False


def _is_beside(symbol: Symbol, holder: Symbol) -> bool:
    """Whether an object and a count hang from the same handle, so that the one is shared as the other is."""
    handle, parent = _parent(symbol), _parent(holder)
    if handle is None or parent is None or symbol is parent:
        return False
    return handle.address is None and handle in (parent, _parent(parent))


def require_last_released(frame: Frame) -> None:
    """A destructor or an assignment that gives up a reference must release the object if that was the last."""
    for symbol, event in (
        frame.seen.releases.decremented.items() if frame.function.duty in (Duty.DESTROY, Duty.ASSIGN) else ()
    ):
        if symbol not in frame.seen.releases.freed and symbol not in frame.seen.releases.objects:
            frame.ledger.require(
                ONE, Priority.SPEC, Reason(Rule.LAST_RELEASED, replace(event, slot=symbol.slot), symbol)
            )
