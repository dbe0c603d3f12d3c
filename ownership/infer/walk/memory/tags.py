"""Members that own only if a *tag* beside them says so, as in `if (s->owned) free(s->text); free(s);`.

The member's slot owns, so a store to it is charged as usual. If the tag then says that the object is only lent, the
charge is refunded where the holder leaves the function's sight: when a callee frees it, or when the function returns.
"""

from functools import reduce

from msgspec.structs import replace

from ownership.infer.tables import Tag
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Call
from ownership.ir.types import Location
from ownership.solver.linear import ZERO
from ownership.symbolic.ranges import ALL, Range


def is_dropped_as_loan(state: State, cell: Ref, event: Event) -> bool:
    """Whether a member of a freed holder was only lent: its tag says so, and some function is seen to lend like that.

    With no such function, `if (s->is_open) free(s->text);` may be a mistake. This also gathers what `close` needs.
    """
    frame, member = state.frame, state.object_of(state.cells[cell])
    if not (event.verb is Verb.FREE_HOLDER and member and member.original and state.account(cell.symbol).flag_tests):
        return False
    slot, is_released = frame.slot_at(cell), bool(releases_in(state.account(member).history))
    beside = {
        place.field: known
        for number, known in state.ranges.items()
        if (place := number.address) and place.field and not (number.pointer or place.indexed)
        if place.symbol is cell.symbol and place.steps[:-1] == cell.steps[:-1]
    }
    for field, known in beside.items():
        frame.seen.releases.tag_values.setdefault((slot, field), ([], []))[is_released].append(known)
    tag = frame.knowledge.numbers.tags.get(slot) if beside and slot in frame.knowledge.traits.lent else None
    if tag is None or tag.field not in beside or state.account(member).history:
        return False
    return beside[tag.field].where("==" if tag.owns else "!=", tag.value) is None


def close(frame: Frame) -> None:
    """Record the tags: the numbers of which one value decides whether the function releases a member."""
    for (slot, field), sides in frame.seen.releases.tag_values.items():
        if all(sides):
            left, released = (reduce(Range.join, side) for side in sides)
            exact = released if released.low == released.high else left
            if exact.low == exact.high and not left.meet(released):
                frame.knowledge.numbers.tags.add(slot, Tag(field, int(exact.low), exact is released))
                frame.knowledge.numbers.deciders.add(field)  # so that signatures tell callers its value


def after_call(state: State, call: Call) -> None:
    """Refund what was lent to the objects that a callee has just freed."""
    for cell, lent in _loans(state):
        if (freed := state.account(cell.symbol).freed) and freed.at == call.at:
            event = replace(freed, verb=Verb.FREE_HOLDER, subject=cell.label, slot=state.frame.slot_at(cell))
            balance = state.account(lent).balance.plus(state.frame.share_at(cell, True))
            # If a callee's signature left it open whether the content is owned, the tag has answered that.
            state.update(lent, balance=ZERO if lent.origin is Origin.UNKNOWN else balance, last_drop=event)
            del state.cells[cell]


def at_return(state: State) -> None:
    """Refund what the function has lent without owning it, as in `s->text = "none"; s->owned = 0;`.

    An argument is left alone, since callers replay its store, and know the tag.
    """
    _doubt_unknown_tags(state)
    _doubt_disowned(state)
    for cell, lent in _loans(state):
        state.frame.knowledge.traits.lent.add(state.frame.slot_at(cell))
        balance = state.account(lent).balance.plus(state.frame.share_at(cell, True))
        if lent not in state.frame.parameters and balance.highest <= 0:
            state.update(lent, balance=balance)


def _doubt_unknown_tags(state: State) -> None:
    """Report an escape for each new object that is left in a member whose tag may be off."""
    frame = state.frame
    for cell, value in state.cells.items():
        new = state.object_of(value)
        if not (new and new.origin is Origin.ALLOCATED and cell.field) or cell.indexed:
            continue
        if new.address == cell or state.account(cell.symbol).freed:  # a callee stored it, or has settled it
            continue
        if (slot := frame.slot_at(cell)) in frame.knowledge.traits.lent and (
            tag := frame.knowledge.numbers.tags.get(slot)
        ):
            number = state.cached.get(Ref(cell.symbol, (*cell.steps[:-1], tag.field)))
            if not isinstance(number, int) and _may_say(state, tag, number, owns=False):
                state.doubt(new.at, f"'{cell.field.name}' leaks if '{tag.field.name}' says that it is only lent")


def note_store(state: State, number: Ref, value: Value, at: Location) -> None:
    """Record the members whose tag this store may switch off."""
    frame, field = state.frame, number.field
    if field is None or number.indexed or field not in frame.knowledge.numbers.deciders:
        return
    old = state.cached.get(number)
    for leaf in (leaf for leaf in frame.layout.leaves(field.record) if leaf.type.is_data_pointer):
        cell = Ref(number.symbol, (*number.steps[:-1], *leaf.fields))
        tag = frame.knowledge.numbers.tags.get(frame.slot_at(cell))
        if (
            tag
            and tag.field == field
            and _may_say(state, tag, old, owns=True)
            and _may_say(state, tag, value, owns=False)
        ):
            frame.seen.writes.disowned.setdefault((cell, value), at)


def _doubt_disowned(state: State) -> None:
    """Report an escape for each member whose tag is switched off, while it keeps what it may have owned."""
    frame = state.frame
    for (cell, value), at in frame.seen.writes.disowned.items():
        slot = frame.slot_at(cell)
        tag = frame.knowledge.numbers.tags.get(slot)
        if not tag or not cell.field or state.cached.get(Ref(cell.symbol, (*cell.steps[:-1], tag.field))) != value:
            continue
        if cell in state.cells:
            held = state.object_of(state.cells[cell])
            is_left = held is not None and held.original and held.address == cell and not held.was_read
        else:
            is_left = not state.holds_nothing(cell.symbol, slot)
        if is_left and frame.share_at(cell, True) != ZERO:
            state.doubt(at, f"'{cell.field.name}' leaks if it owned when '{tag.field.name}' is changed here")


def _may_say(state: State, tag: Tag, number: Value | None, *, owns: bool) -> bool:
    """Whether a tag that holds this number may say that its member `owns`, or else that it does not."""
    known = ALL if number is None else state.range_of(number)
    return known.where("==" if tag.owns == owns else "!=", tag.value) is not None


def _loans(state: State) -> list[tuple[Ref, Symbol]]:
    """The members whose tags say that they do not own, with the object that the function has stored in each."""
    frame, loans = state.frame, []
    for cell, value in state.cells.items() if state.cached else ():
        lent = state.object_of(value)
        if lent is None or (lent.original and lent.address == cell) or cell.field is None or cell.indexed:
            continue
        if frame.share_at(cell, True) != ZERO and (tag := frame.knowledge.numbers.tags.get(frame.slot_at(cell))):
            number = state.cached.get(Ref(cell.symbol, (*cell.steps[:-1], tag.field)))
            is_stored = any(event.verb is Verb.STORE for event in state.account(lent).history)
            if is_stored and isinstance(number, int) and (number == tag.value) != tag.owns:
                loans.append((cell, lent))
    return loans
