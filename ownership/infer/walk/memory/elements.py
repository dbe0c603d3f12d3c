"""The ownership of a container's elements, which may change as a function runs.

A container's type says whether its elements own. A *mark* says how far that has ceased to be true: `free(v[i])` leaves
a partial mark, and a loop that does so in every iteration leaves a full one.

A mark's `taken` is the ownership that has left each element, and `gone` says that the elements themselves have left. It
is `modelled` if the container is like `std::vector`, whose length cannot change unseen; a plain array's can, so
constraints on it are often only guesses, of priority `UNKNOWN`.

An element is *tracked* while it has a cell of its own in the state, and *peeked* if it was read and is still in its
container. A *blank* container holds only its tracked elements and those of its `filled` slots. A slot has a `name` if
it is program-wide: a field, a global, or their elements. `frame.scheme.names` has the slots that are type variables of
the function's signature, and `state.deferred` the checks on them that are left to callers.
"""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import HEAVY, Priority, Reason, Rule
from ownership.infer.walk.memory import keepers
from ownership.infer.walk.state import ElementMark, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.types import ITEMS, Field
from ownership.solver.linear import ONE, ZERO, Linear


def fill(state: State, container: Symbol, slot: Slot, tracked: bool = False) -> None:
    """Record that an element is added to a container. If it is `tracked`, its cell stands for it."""
    account = state.account(container)
    # Callers are told of a program-wide slot that is filled. Any other filling is kept with the container.
    if slot.name and not account.blank:
        state.frame.seen.writes.modified.add(slot)
    elif not (tracked and account.blank):
        state.update(container, filled=account.filled | {slot}, length=None)
    mark = state.marks.get((container, slot))
    # What the mark says of the old elements is not true of the new one.
    if mark and mark.gone and mark.taken != ZERO:
        _check_cleared(state, container, slot, mark)
    if mark and mark.modelled and not (tracked or mark.gone):  # the released elements are still there
        if is_spent(state, container, slot):
            message = "the released elements stay beside a new one, and may be released again"
            state.doubt(mark.event.at, message, is_leak=False)
        state.marks[container, slot] = replace(mark, partial=True, by_loop=True)
    elif mark and (mark.gone or not mark.partial):
        del state.marks[container, slot]
        if not any(marked is slot for _, marked in state.marks):
            state.processed = frozenset(entry for entry in state.processed if entry[1] is not slot)


def _check_cleared(state: State, container: Symbol, slot: Slot, mark: ElementMark) -> None:
    """Check a clearing now, and not in callers, because the container is refilled and so loses its mark."""
    deferred = {check for check in state.deferred if check[1].symbol is container and check[2] is slot}
    if deferred:
        state.deferred -= deferred
        require_released(state, container, state.frame.owns(slot), mark, mark.event)


def copy_all(state: State, source: Ref, target: Ref, event: Event) -> None:
    """Copy elements in bulk, as `memcpy` does. That may or may not move their ownership, so the source escapes."""
    frame = state.frame
    slot = frame.slot_at(source)
    if state.holds_nothing(source.symbol, slot) and not state.cells_in(source):
        return
    fill(state, target.symbol, frame.slot_at(target))
    if source.symbol is not target.symbol and frame.owns(slot) != ZERO:
        state.note_escape(source, replace(event, verb=Verb.PASS_UNKNOWN))
    elif source.symbol.origin is Origin.STACK and not source.fields and frame.owns(slot) != ZERO:
        message = f"elements of '{source.symbol.name}' that this repeats may be released twice"
        state.doubt(event.at, message, is_leak=False)


def refill(state: State, slots: frozenset[Slot]) -> None:
    """Drop or weaken the marks on these slots, because a callee may have added elements to them."""
    for key in [key for key, mark in state.marks.items() if key[1] in slots and (mark.gone or not mark.partial)]:
        if not state.marks[key].modelled or state.marks[key].gone:
            del state.marks[key]
        else:
            state.marks[key] = replace(state.marks[key], partial=True, by_loop=True)


def is_spent(state: State, container: Symbol, slot: Slot) -> bool:
    """Whether every element of a container has been released or removed."""
    mark = state.marks.get((container, slot))
    return mark is not None and not mark.partial and (mark.gone or mark.taken == ONE)


def is_empty(state: State, container: Symbol, slot: Slot) -> bool:
    """Whether a container has no elements outside its tracked cells: it never had any, or all are gone."""
    mark = state.marks.get((container, slot))
    return state.holds_nothing(container, slot) or (mark is not None and mark.gone and not mark.partial)


def share_left(state: State, container: Symbol, slot: Slot) -> Linear:
    """How much of each element its container still owns."""
    mark = state.marks.get((container, slot))
    # Only a full mark on a modelled container is sure to hold of any one element.
    spent = mark is not None and mark.modelled and not (mark.partial or mark.gone)
    return state.frame.owns(slot).minus(mark.taken) if mark and spent else state.frame.owns(slot)


def take(
    state: State,
    container: Symbol,
    slot: Slot,
    amount: Linear,
    event: Event,
    every: bool = False,
    place: Ref | None = None,
) -> None:
    """Take `amount` of ownership from one element, or from `every` one, and leave the elements where they are.

    `place` is the address of that element, or of their container.
    """
    frame, owns = state.frame, state.frame.owns(slot)
    frame.seen.elements.read.add(slot)
    is_modelled = slot.modelled or frame.is_specified(container)
    tracked = (cell for cell in state.cells_in(Ref(container)) if frame.slot_at(cell) is slot or not is_modelled)
    if amount == ZERO or (every and state.holds_nothing(container, slot) and not any(tracked)):  # nothing to take
        return
    note_processed(state, slot)
    frame.seen.releases.from_copy |= not (every or frame.loops) and frame.is_passed_by_value(container)
    earlier = state.marks.get((container, slot))
    if earlier and earlier.gone and not earlier.partial:
        return
    reason = Reason(Rule.ELEMENTS_OWNED, replace(event, slot=slot), container)
    _require_owned(state, container, slot, owns, amount, reason)
    # A mark from another place means that the same elements may be released twice.
    is_again = earlier is not None and not earlier.gone and earlier.event.at != event.at
    before = earlier.before_loop if earlier and not earlier.gone else None
    if earlier and is_again and earlier.modelled and earlier.partial and frame.loops and not every:
        before = before if earlier.loop in frame.loops else earlier  # checked if this loop ends by taking all
    elif earlier and is_again:
        amount = take_again(state, container, slot, earlier, amount, reason, every)
    is_marked_here = earlier and not earlier.partial and earlier.event.at == event.at  # by this very statement, in full
    if every or not is_marked_here:
        state.marks[container, slot] = _mark_of_taking(frame, slot, amount, event, every, place, earlier, before)


def _require_owned(state: State, container: Symbol, slot: Slot, owns: Linear, amount: Linear, reason: Reason) -> None:
    """Require that a container `owns` at least `amount` of its elements, unless callers can check that."""
    ledger = state.frame.ledger
    if amount == ONE:
        ledger.require(owns.minus(ONE), Priority.SPEC, reason, HEAVY)
    elif not can_defer(state, container, slot, amount):
        left = ledger.variable((reason.event.at, slot, amount))  # it turns the inequality into an equation
        ledger.require(owns.minus(amount).minus(left), Priority.SIGNATURE, reason)


def _mark_of_taking(
    frame: Frame,
    slot: Slot,
    amount: Linear,
    event: Event,
    every: bool,
    place: Ref | None,
    earlier: ElementMark | None,
    before_loop: ElementMark | None,
) -> ElementMark:
    """The mark that `take` leaves. It is full if `every` element is taken, or if the `earlier` mark was full."""
    # In `v[i][j]`, even all the elements of one inner container are only some of the whole.
    nesting = place.nesting if place and (place.container or not every) else 0
    return ElementMark(
        amount,
        event,
        partial=bool(nesting or not every) and not (earlier and not earlier.partial),
        open_indices=max(nesting, 1),
        modelled=slot.modelled or (place is not None and place.container is not None),
        by_loop=bool(frame.loops) and before_loop is None,
        loop=frame.loops[0] if frame.loops else None,
        before_loop=before_loop,
    )


def take_again(
    state: State, container: Symbol, slot: Slot, earlier: ElementMark, amount: Linear, reason: Reason, every: bool
) -> Linear:
    """Require that elements have `amount` left after an `earlier` taking. Return the total that has been taken."""
    frame = state.frame
    # An array in a record has a length somewhere, which the first release may have set to zero.
    length_is_known = earlier.modelled or frame.is_specified(container)
    uncertain = (earlier.partial and not (every and length_is_known)) or (bool(slot.name) and not length_is_known)
    uncertain |= earlier.unproven
    reason = replace(reason, history=(earlier.event,), assumed=uncertain)
    # Two whole releases give a constraint that cannot hold, and so a double free.
    if amount == earlier.taken == ONE:
        frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN if uncertain else Priority.SPEC, reason)
    elif not earlier.partial:
        left = frame.ledger.variable((reason.event.at, slot, amount, earlier.taken))
        frame.ledger.require(frame.owns(slot).minus(earlier.taken).minus(amount).minus(left), Priority.FLOW, reason)
        return earlier.taken.plus(amount) if earlier.taken.terms else earlier.taken
    elif amount == ONE and earlier.modelled and not uncertain:
        frame.ledger.require(ZERO.minus(earlier.taken), Priority.FLOW, reason)
    return amount


def note_empty(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    """Record that a container has no elements."""
    earlier = state.marks.get((container, slot))
    taken = earlier.taken if earlier and not earlier.partial else ZERO
    state.marks[container, slot] = ElementMark(taken, event, gone=True)
    note_processed(state, slot)


def note_size_zero(state: State, size: Ref, event: Event) -> None:
    """Record that the modelled container whose size is in the cell `size` has no elements."""
    frame, container = state.frame, size.symbol
    items = Ref(container, (*size.steps[:-1], Field(size.fields[-1].record, ITEMS)))
    type_ = frame.layout.type_of(items.fields[-1])
    for leaf in frame.layout.loose(type_.innermost) if type_ else ():
        slot = frame.slot_at(Ref(container, (*items.steps, *leaf.fields)))
        mark = state.marks.get((container, slot))
        if frame.owns(slot) == ZERO or state.holds_nothing(container, slot):
            continue
        # An inner container, as in `v[i].empty()`, speaks only for some of the slot's elements.
        if not items.nesting:
            note_empty(state, container, slot, event)
        elif mark is None or mark.partial:
            mark = ElementMark(ZERO, event, gone=True, partial=True, open_indices=items.nesting, modelled=True)
            state.marks[container, slot] = mark
            note_processed(state, slot)


def note_removed(state: State, container: Symbol, slot: Slot, event: Event, place: Ref | None = None) -> None:
    """Record that one element has left, with its ownership. A loop that always does so empties the container."""
    state.frame.seen.elements.removed_from.add(slot)
    if state.frame.loops:
        modelled = place is not None and place.container is not None
        indices = max(place.nesting, 1) if place else 1
        mark = ElementMark(ZERO, event, gone=True, partial=True, open_indices=indices, modelled=modelled)
        state.marks.setdefault((container, slot), mark)
        note_processed(state, slot)


def insert(state: State, container: Symbol, slot: Slot) -> None:
    """Add one element to a container. Those of a new container are counted, until a loop adds any."""
    known = (slot, 0) if state.holds_nothing(container, slot) else state.account(container).length
    fill(state, container, slot)
    if known and known[0] is slot and not state.frame.loops:
        state.update(container, length=(slot, known[1] + 1))


def count_out(state: State, container: Symbol, slot: Slot) -> None:
    """Record that a callee has handed back one element, which may have been the last."""
    account = state.account(container)
    if account.length == (slot, 1) and account.blank and not state.frame.loops:
        state.update(container, filled=account.filled - {slot}, length=None)
    elif account.length and account.length[0] is slot and not state.frame.loops:
        state.update(container, length=(slot, account.length[1] - 1))


def note_null(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    """Record that one element is null. If every iteration of a loop finds so, they all are."""
    state.frame.seen.elements.found_null[container, slot] = event
    note_processed(state, slot)


def note_processed(state: State, slot: Slot) -> None:
    """Record that the current iteration of each enclosing loop has dealt with an element of `slot`."""
    state.processed |= {(loop, slot) for loop in state.frame.loops}


def require_released(state: State, container: Symbol, amount: Linear, mark: ElementMark | None, event: Event) -> None:
    """Require that elements which are dropped own nothing: `amount`, less what `mark` says was taken.

    A partial mark excuses nothing in a modelled container, if elements were removed or a loop skipped some. In other
    cases the marked elements may be all that there were, so the constraint is only a guess.
    """
    reason = Reason(Rule.ELEMENTS_RELEASED, event, container, (mark.event,) if mark else ())
    # A flag that decides whether the elements own would be in the object that points to the container.
    holders = (cell.symbol for cell, value in state.cells.items() if value == Ref(container) and cell.field)
    owner = container.address.symbol if container.address else next(holders, container)
    is_sealed = event.member is not None and state.frame.knowledge.is_sealed(event.member)
    escape = None if is_sealed else state.account(container).escape
    reason = replace(reason, escape=escape, flag_tests=state.account(owner).flag_tests)
    if mark and mark.partial and mark.modelled and (mark.gone or (mark.by_loop and mark.taken == ONE)):
        state.frame.ledger.require(amount, Priority.FLOW, reason)
    elif mark and mark.partial and (mark.gone or mark.taken == ONE):
        state.frame.ledger.require(amount, Priority.UNKNOWN, replace(reason, assumed=not mark.subrange))
    else:
        priority = Priority.UNKNOWN if keepers.may_last_until_exit(state.frame, event.slot) else Priority.FLOW
        state.frame.ledger.require(amount.minus(mark.taken) if mark else amount, priority, reason)
        if mark and mark.partial and mark.by_loop:  # a loop gave only some of them to another container
            state.frame.ledger.require(mark.taken, Priority.UNKNOWN, replace(reason, assumed=not mark.subrange))


def can_defer(state: State, container: Symbol, slot: Slot, taken: Linear = ZERO) -> bool:
    """Whether the signature can leave a check to callers, who know more of the container than its type.

    The container must be an input whose slot is a type variable, to which the function has added nothing, and the
    signature must be able to say the amount `taken`.
    """
    return (
        container.origin is Origin.ENTRY
        and slot in state.frame.scheme.names
        and slot not in state.account(container).filled
        and state.frame.share_of(taken) is not None
    )
