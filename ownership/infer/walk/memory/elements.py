"""The ownership of a container's elements, which may change as a function runs.

A container's type says whether its elements own. A mark says how far that has ceased to be true:
one element that is looked at and then released leaves a partial mark, and a loop that does so on
every turn leaves a full one.
"""

from collections.abc import Container

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import WEIGHTY, Priority, Reason, Rule
from ownership.infer.walk.state import Mark, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.types import ITEMS, Field
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import Action


def fill(state: State, container: Symbol, slot: Slot, known: bool = False) -> None:
    """An element is added. If it is `known`, its cell is tracked and stands for it."""
    account = state.account(container)
    if slot.name and not account.blank:
        state.frame.seen.writes.modified.add(slot)
    elif not (known and account.blank):
        state.amend(container, filled=account.filled | {slot})
    mark = state.marks.get((container, slot))
    if mark and mark.gone and mark.taken != ZERO:
        _check_cleared(state, container, slot, mark)
    if mark and mark.exact and not (known or mark.gone):  # those that were given up are still there
        state.marks[container, slot] = replace(mark, partial=True, looped=True)
    elif mark and (mark.gone or not mark.partial):
        del state.marks[container, slot]
        if not any(marked is slot for _, marked in state.marks):
            state.swept = frozenset(each for each in state.swept if each[1] is not slot)


def _check_cleared(state: State, container: Symbol, slot: Slot, mark: Mark) -> None:
    """A container that was drained and cleared is refilled, so its mark goes, and callers cannot be left to judge."""
    postponed = {each for each in state.deferred if each[1].symbol is container and each[2] is slot}
    if postponed:
        state.deferred -= postponed
        _require_released(state, container, state.frame.owns(slot), mark, mark.event)


def copy_all(state: State, source: Ref, target: Ref, event: Event) -> None:
    """Elements are copied in bulk, which may or may not be meant to move them."""
    frame = state.frame
    slot = frame.slot_at(source)
    if state.holds_nothing(source.symbol, slot) and not state.cells_in(source):
        return
    fill(state, target.symbol, frame.slot_at(target))
    if source.symbol is not target.symbol and frame.owns(slot) != ZERO:
        state.cast_doubt(source, replace(event, verb=Verb.PASS_UNKNOWN))


def refill(state: State, slots: frozenset[Slot]) -> None:
    """A callee may add to any container of these slots."""
    for key in [key for key, mark in state.marks.items() if key[1] in slots and (mark.gone or not mark.partial)]:
        if not state.marks[key].exact or state.marks[key].gone:
            del state.marks[key]
        else:
            state.marks[key] = replace(state.marks[key], partial=True, looped=True)


def is_spent(state: State, container: Symbol, slot: Slot) -> bool:
    mark = state.marks.get((container, slot))
    return mark is not None and not mark.partial and (mark.gone or mark.taken == ONE)


def share_left(state: State, container: Symbol, slot: Slot) -> Linear:
    """How much of each element its container still owns."""
    mark = state.marks.get((container, slot))
    spent = mark is not None and mark.exact and not (mark.partial or mark.gone)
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
    """`amount` of ownership leaves one element, or `every` one, and the element stays where it is.

    `place` is where that element is, or their container.
    """
    frame, owns = state.frame, state.frame.owns(slot)
    frame.seen.elements.read.add(slot)
    is_exact = slot.listed or frame.is_specified(container)
    known = (cell for cell in state.cells_in(Ref(container)) if frame.slot_at(cell) is slot or not is_exact)
    if amount == ZERO or (every and state.holds_nothing(container, slot) and not any(known)):
        return
    sweep(state, slot)
    frame.seen.releases.from_copy |= not (every or frame.loops) and frame.is_copy(container)
    earlier = state.marks.get((container, slot))
    if earlier and earlier.gone and not earlier.partial:
        return
    reason = Reason(Rule.ELEMENTS_OWNED, replace(event, slot=slot), container)
    if amount == ONE:
        frame.ledger.require(owns.minus(ONE), Priority.SPEC, reason, WEIGHTY)
    elif not _is_callers_affair(state, container, slot, amount):
        left = frame.ledger.variable((event.at, slot, amount))
        frame.ledger.require(owns.minus(amount).minus(left), Priority.SIGNATURE, reason)
    is_again = earlier is not None and not earlier.gone and earlier.event.at != event.at
    before = earlier.before if earlier and not earlier.gone else None
    if earlier and is_again and earlier.exact and earlier.partial and frame.loops and not every:
        before = before if earlier.loop in frame.loops else earlier  # judged when this loop turns out to take all
    elif earlier and is_again:
        amount = _take_again(state, container, slot, earlier, amount, reason, every)
    if every or not earlier or earlier.partial or earlier.event.at != event.at:
        nesting = place.nesting if place and (place.container or not every) else 0
        state.marks[container, slot] = Mark(
            amount,
            event,
            partial=bool(nesting or not every) and not (earlier and not earlier.partial),
            open=max(nesting, 1),
            exact=slot.listed or (place is not None and place.container is not None),
            looped=bool(frame.loops) and before is None,
            loop=frame.loops[0] if frame.loops else None,
            before=before,
        )


def _take_again(
    state: State, container: Symbol, slot: Slot, earlier: Mark, amount: Linear, reason: Reason, every: bool
) -> Linear:
    """Check against what was taken before. Gives what has now left in all."""
    frame = state.frame
    # An array in a record has a length somewhere, which the first release may have set to zero.
    measured = earlier.exact or frame.is_specified(container)
    doubtful = (earlier.partial and not (every and measured)) or (bool(slot.name) and not measured)
    reason = replace(reason, history=(earlier.event,), assumed=doubtful)
    if amount == earlier.taken == ONE:
        frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN if doubtful else Priority.SPEC, reason)
    elif not earlier.partial:
        left = frame.ledger.variable((reason.event.at, slot, amount, earlier.taken))
        frame.ledger.require(frame.owns(slot).minus(earlier.taken).minus(amount).minus(left), Priority.FLOW, reason)
        return earlier.taken.plus(amount) if earlier.taken.terms else earlier.taken
    elif amount == ONE and earlier.exact and not doubtful:
        frame.ledger.require(ZERO.minus(earlier.taken), Priority.FLOW, reason)
    return amount


def note_empty(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    earlier = state.marks.get((container, slot))
    state.marks[container, slot] = Mark(earlier.taken if earlier and not earlier.partial else ZERO, event, gone=True)
    sweep(state, slot)


def note_emptied(state: State, size: Ref, event: Event) -> None:
    """A modelled container's size is zero."""
    frame, container = state.frame, size.symbol
    items = Ref(container, (*size.steps[:-1], Field(size.fields[-1].record, ITEMS)))
    held = frame.layout.type_of(items.fields[-1])
    for leaf in frame.layout.loose(held.innermost) if held else ():
        slot = frame.slot_at(Ref(container, (*items.steps, *leaf.fields)))
        mark = state.marks.get((container, slot))
        if (
            frame.owns(slot) == ZERO
            or state.holds_nothing(container, slot)
            or (mark and not mark.partial and items.nesting)
        ):
            continue
        if items.nesting:
            state.marks[container, slot] = Mark(ZERO, event, gone=True, partial=True, open=items.nesting, exact=True)
            sweep(state, slot)
        else:
            note_empty(state, container, slot, event)


def note_removed(state: State, container: Symbol, slot: Slot, event: Event, place: Ref | None = None) -> None:
    """One element has left, with its ownership accounted for. Done on every turn of a loop, that empties it."""
    state.frame.seen.elements.removed_from.add(slot)
    if state.frame.loops:
        exact = place is not None and place.container is not None
        indices = max(place.nesting, 1) if place else 1
        mark = Mark(ZERO, event, gone=True, partial=True, open=indices, exact=exact)
        state.marks.setdefault((container, slot), mark)
        sweep(state, slot)


def note_null(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    """One element is null. Found so on every turn of a loop, they all are."""
    state.frame.seen.elements.found_null[container, slot] = event
    sweep(state, slot)


def marks_of_turn(state: State, swept: set[Slot]) -> dict[tuple[Symbol, Slot], Mark]:
    """What one turn of a loop has done to the containers of the slots that it dealt with."""
    marks = {key: mark for key, mark in state.marks.items() if key[1] in swept}
    unmarked = swept - {slot for _, slot in marks}
    nulls = state.frame.seen.elements.found_null
    return marks | {
        key: Mark(ZERO, nulls[key], gone=True, partial=True)
        for key in nulls
        if key[1] in unmarked and (key[0] in state.accounts or key[0].path)
    }


def either_turn(state: State, one: Mark | None, other: Mark, key: tuple[Symbol, Slot]) -> Mark:
    """Turns that deal with an element in different ways must take as much of it, as by a delete and a move."""
    if one is None or one.gone or other.gone or one.taken == other.taken or not other.exact:
        return other
    reason = Reason(Rule.ELEMENTS_OWNED, replace(other.event, slot=key[1]), key[0])
    state.frame.ledger.require(one.taken.minus(other.taken), Priority.SIGNATURE, reason)
    return one if one.taken == ONE else other


def sweep(state: State, slot: Slot) -> None:
    """This turn of each loop has dealt with an element."""
    state.swept |= {(loop, slot) for loop in state.frame.loops}


def remove(
    state: State, container: Ref, slot: Slot, destroyed: bool, event: Event, excluded: Container[Symbol | None] = ()
) -> None:
    """One element is dropped. It is the one last looked at, if any was that is not `excluded`."""
    frame = state.frame
    amount = frame.owns(slot).minus(frame.destroys(slot)) if destroyed else frame.owns(slot)
    event = replace(event, verb=Verb.REMOVE, slot=slot)
    mark = state.marks.get((container.symbol, slot))
    if candidates := [symbol for symbol in peeked(state, slot) if symbol not in excluded]:
        named = {value.symbol for value in state.registers.values() if isinstance(value, Ref)}
        symbol = max(reversed(candidates), key=lambda each: (state.account(each).balance != ZERO, each in named))
        state.move(Ref(symbol), amount.minus(frame.owns(slot)).plus(share_left(state, container.symbol, slot)), event)
        detach(state, symbol, event)
    elif mark and mark.exact and mark.partial and not mark.gone:  # it was looked at, and forgotten since
        _require_released(
            state, container.symbol, amount, replace(state.marks.pop((container.symbol, slot)), partial=False), event
        )
    else:
        of_another = mark and mark.gone and mark.partial
        _require_released(state, container.symbol, amount, None if of_another else mark, event)
    note_removed(state, container.symbol, slot, event, container)


def remove_spent(state: State, container: Ref, slot: Slot, event: Event) -> Ref | None:
    """An element was looked at and released, so that is the one which is taken out next."""
    spent = (each for each in peeked(state, slot) if state.account(each).balance == ZERO.minus(ONE))
    if (symbol := next(spent, None)) is None:
        mark = state.marks.get((container.symbol, slot))
        if mark and mark.partial and mark.taken == ONE and not (mark.gone or mark.looped):
            hand_over(state, container.symbol, slot, replace(event, verb=Verb.RELEASE))
        return None
    remove(state, container, slot, False, event, excluded=set(peeked(state, slot)) - {symbol})
    return Ref(symbol)


def peeked(state: State, slot: Slot) -> list[Symbol]:
    """The elements that have been looked at, and are still in their containers."""
    inside = (symbol for symbol, each in state.accounts.items() if each.element_of and each.element_of[1] is slot)
    return [symbol for symbol in inside if not state.is_void(symbol)]


def drop_some(state: State, container: Symbol, slot: Slot, event: Event, sure: bool) -> None:
    """A range of elements is dropped. If a loop has just released elements, it is taken to be that range."""
    event, owns = replace(event, slot=slot), state.frame.owns(slot)
    state.frame.seen.elements.removed_from.add(slot)
    mark = state.marks.get((container, slot))
    if mark and not mark.gone and mark.partial and not mark.ranged and (sure or mark.looped):
        _require_released(state, container, owns, None, event)
        del state.marks[container, slot]
    elif mark and not mark.gone:
        _require_released(state, container, owns, replace(state.marks.pop((container, slot)), partial=False), event)
    elif sure:
        _require_released(state, container, owns, None, event)
    else:
        state.frame.ledger.require(owns, Priority.UNKNOWN, Reason(Rule.LENGTH_KEPT, event))


def detach(state: State, element: Symbol, event: Event) -> None:
    """An element that was looked at is no longer in its container."""
    state.amend(element, element_of=None, lost=event)
    for cell in [cell for cell, value in state.cells.items() if value == Ref(element) and state.frame.is_element(cell)]:
        del state.cells[cell]


def displace(state: State, container: Ref, slot: Slot, destroyed: bool, event: Event) -> None:
    """One element is dropped if its key is the one being added, which is not known."""
    frame, symbol = state.frame, container.symbol
    looked_up = [
        each for each, account in state.accounts.items() if account.element_of and account.element_of[0] is symbol
    ]
    if any(state.account(each).balance != ZERO and not state.is_void(each) and each.slot is slot for each in looked_up):
        remove(state, container, slot, destroyed, event)
    elif state.holds_nothing(symbol, slot) or any(map(state.is_void, looked_up)):
        pass
    elif symbol.path and slot in frame.scheme.names:
        state.deferred |= {(Action.DISPLACE, container, slot)}
    else:
        amount = frame.owns(slot).minus(frame.destroys(slot)) if destroyed else frame.owns(slot)
        frame.ledger.require(amount, Priority.UNKNOWN, Reason(Rule.KEY_IS_NEW, replace(event, slot=slot)))


def clear(state: State, container: Ref, slot: Slot, destroyed: bool, event: Event) -> None:
    """Every element that is not in a known cell is dropped, by way of the container's destroyer if `destroyed`."""
    frame, symbol = state.frame, container.symbol
    event = replace(event, slot=slot)
    unused = state.holds_nothing(symbol, slot)
    mark = None if unused else _mark_of(state, symbol, slot)
    if nesting := container.nesting if container.container else 0:
        _clear_inner(state, symbol, slot, mark, nesting, event)
        return
    if unused or (mark and mark.gone and not mark.partial):
        pass
    elif _is_callers_affair(state, symbol, slot, mark.taken if mark else ZERO) and not (mark and mark.partial):
        state.deferred |= {(Action.ABANDON if slot.destroyed and not destroyed else Action.CLEAR, container, slot)}
    else:
        amount = frame.owns(slot).minus(frame.destroys(slot)) if destroyed else frame.owns(slot)
        _require_released(state, symbol, amount, mark, event)
        if destroyed and not mark:  # a destroyer that releases is as sure as any other release
            spare, reason = frame.ledger.variable((event, slot)), Reason(Rule.ELEMENTS_RELEASED, event, symbol)
            frame.ledger.require(amount.minus(spare), Priority.SPEC, reason, WEIGHTY)
    account = state.account(symbol)
    state.amend(symbol, filled=account.filled - {slot})
    if not account.blank:
        state.marks[symbol, slot] = Mark(mark.taken if mark and not mark.partial else ZERO, event, gone=True)


def _clear_inner(state: State, container: Symbol, slot: Slot, mark: Mark | None, nesting: int, event: Event) -> None:
    """One of many inner containers is cleared, and the others stay as they are."""
    covers = mark is not None and (not mark.partial or mark.open <= nesting)
    if not (state.holds_nothing(container, slot) or (mark and covers and mark.gone)):
        _require_released(state, container, state.frame.owns(slot), mark and replace(mark, partial=not covers), event)
    state.frame.seen.elements.removed_from.add(slot)
    if mark is None or mark.partial:
        mark = Mark(ZERO, event, gone=True, partial=True, open=nesting, exact=True)
    state.marks[container, slot] = mark
    sweep(state, slot)


def hand_over(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    """A container goes to a function that will treat its elements as their type says."""
    if (mark := state.marks.get((container, slot))) and not mark.gone:
        # An element may have left a plain array by way of its length, unless the array was just made.
        doubtful = mark.partial and not state.frame.is_specified(container) and container.origin is not Origin.ALLOCATED
        reason = Reason(Rule.ELEMENTS_OWNED, replace(event, slot=slot), container, (mark.event,), assumed=doubtful)
        state.frame.ledger.require(ZERO.minus(mark.taken), Priority.UNKNOWN if doubtful else Priority.FLOW, reason)
        del state.marks[container, slot]


def _mark_of(state: State, container: Symbol, slot: Slot) -> Mark | None:
    """Use up a container's mark. One made through a cursor or a second pointer is known only by its slot."""
    if (container, slot) in state.marks:
        return state.marks.pop((container, slot))
    for (other, marked), mark in reversed(state.marks.items()):
        unrelated = Origin.ALLOCATED is other.origin is container.origin and other in state.accounts
        if (
            marked is slot
            and mark.event.verb is not Verb.FREE_HOLDER
            and not (
                mark.exact
                and other.origin is not Origin.MERGED
                and container.origin is not Origin.MERGED
                and other.address is None
            )
            and not (unrelated and state.account(other).balance != ZERO)
        ):
            return state.marks.pop((other, slot))
    return None


def _require_released(state: State, container: Symbol, amount: Linear, mark: Mark | None, event: Event) -> None:
    reason = Reason(Rule.ELEMENTS_RELEASED, event, container, (mark.event,) if mark else ())
    holders = (cell.symbol for cell, value in state.cells.items() if value == Ref(container) and cell.field)
    owner = container.address.symbol if container.address else next(holders, container)
    reason = replace(reason, doubt=state.account(container).doubt, tests=state.account(owner).tests)
    if mark and mark.partial and mark.exact and (mark.gone or (mark.looped and mark.taken == ONE)):
        state.frame.ledger.require(amount, Priority.FLOW, reason)
    elif mark and mark.partial and (mark.gone or mark.taken == ONE):
        state.frame.ledger.require(amount, Priority.UNKNOWN, replace(reason, assumed=True))
    else:
        state.frame.ledger.require(amount.minus(mark.taken) if mark else amount, Priority.FLOW, reason)


def note_optional(frame: Frame) -> None:
    """Note the containers whose elements the function releases only if a flag beside them says so."""
    for _, reason in frame.ledger.entries:
        slot = reason.event.slot
        if (
            reason.rule is Rule.ELEMENTS_RELEASED
            and reason.tests
            and slot
            and slot.name
            and slot.listed
            and slot in frame.seen.releases.slots
        ):
            frame.knowledge.traits.optional.add(slot)


def _is_callers_affair(state: State, container: Symbol, slot: Slot, taken: Linear = ZERO) -> bool:
    """Whether a signature can leave this to callers, who know more of the container than its type."""
    return (
        container.origin is Origin.ENTRY
        and slot in state.frame.scheme.names
        and slot not in state.account(container).filled
        and state.frame.share_of(taken) is not None
    )


def _starts_late(indices: list[int]) -> bool:
    return len(indices) > 1 and 0 < indices[0] < indices[1]


def finish_loop(state: State, head: int, marks: dict[tuple[Symbol, Slot], Mark], whole: set[Slot], short: bool) -> None:
    """Leave a loop that made `marks`. It dealt with the `whole` slots on every turn, so none of them is left.

    That is so even if it made no turn, since the container was then empty. But one that stops `short`
    may have left some.
    """
    for (container, slot), mark in marks.items():
        stale = (
            mark.exact
            and container not in state.accounts
            and any(each is slot and other in state.accounts for other, each in marks)
        )
        if slot in whole and not stale and not state.is_void(container):
            present = state.marks.get((container, slot))
            if present is None or present.partial:
                late = _starts_late(state.frame.seen.elements.indices.get((head, slot), []))
                partial, ranged = short or late or mark.open > 1, short or late
                state.marks[container, slot] = replace(
                    mark, partial=partial, open=max(mark.open - 1, 1), ranged=ranged, looped=True
                )
                if mark.before and not partial:
                    reason = Reason(Rule.ELEMENTS_OWNED, replace(mark.event, slot=slot), container)
                    _take_again(state, container, slot, mark.before, mark.taken, reason, every=True)
            sweep(state, slot)
