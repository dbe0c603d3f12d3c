"""Drop elements from a container: one, a range, or all. What is dropped must own nothing by then.

`elements` defines marks and the other terms.
"""

from collections.abc import Container

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import HEAVY, Priority, Reason, Rule
from ownership.infer.walk.memory import elements
from ownership.infer.walk.state import ElementMark, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Action


def remove(
    state: State,
    container: Ref,
    slot: Slot,
    by_destroyer: bool,
    event: Event,
    excluded: Container[Symbol | None] = (),
    chosen: Symbol | None = None,
) -> None:
    """Drop one element from a container, through the container's destroyer if `by_destroyer`.

    Unless it is `chosen`, it is taken to be a peeked element, other than the `excluded`: preferably one whose balance
    has changed, then one that a register holds, then the latest. If there is none, the elements must own nothing.
    """
    frame = state.frame
    amount = frame.owns(slot).minus(frame.destroys(slot)) if by_destroyer else frame.owns(slot)
    event = replace(event, verb=Verb.REMOVE, slot=slot)
    mark = state.marks.get((container.symbol, slot))
    if candidates := [chosen] if chosen else [symbol for symbol in peeked(state, slot) if symbol not in excluded]:
        named = {value.symbol for value in state.registers.values() if isinstance(value, Ref)}
        symbol = max(reversed(candidates), key=lambda other: (state.account(other).balance != ZERO, other in named))
        gained = amount.minus(frame.owns(slot)).plus(elements.share_left(state, container.symbol, slot))
        state.add_balance(Ref(symbol), gained, event)
        detach(state, symbol, event)
    elif mark and mark.modelled and mark.partial and not mark.gone:  # it was looked at, and forgotten since
        del state.marks[container.symbol, slot]
        elements.require_released(state, container.symbol, amount, replace(mark, partial=False), event)
    elif not (mark or frame.loops) and frame.is_callers_position(container) and slot in frame.scheme.names:
        state.deferred |= {(Action.STEAL, container, slot)}  # a caller chose the element, as in `v.erase(position)`
    else:
        of_another = mark and mark.gone and mark.partial  # the mark is of an element that was removed earlier
        elements.require_released(state, container.symbol, amount, None if of_another else mark, event)
    elements.note_removed(state, container.symbol, slot, event, container)


def remove_spent(state: State, container: Ref, slot: Slot, event: Event) -> Ref | None:
    """Remove and return an element that was looked at and released, as in `free(peek(q)); pop(q);`."""
    spent = (element for element in peeked(state, slot) if state.account(element).balance == ZERO.minus(ONE))
    if (symbol := next(spent, None)) is None:
        mark = state.marks.get((container.symbol, slot))
        # One element was released outside any loop, and is still there for this removal to hand out again.
        if mark and mark.partial and mark.taken == ONE and not (mark.gone or mark.by_loop):
            hand_over(state, container.symbol, slot, replace(event, verb=Verb.RELEASE))
        return None
    remove(state, container, slot, False, event, excluded=set(peeked(state, slot)) - {symbol})
    return Ref(symbol)


def peeked(state: State, slot: Slot) -> list[Symbol]:
    """The elements that have been looked at, and are still in their containers."""
    accounts = state.accounts.items()
    inside = (symbol for symbol, account in accounts if account.element_of and account.element_of[1] is slot)
    return [symbol for symbol in inside if not state.is_absent(symbol)]


def drop_some(state: State, container: Symbol, slot: Slot, event: Event, sure: bool) -> None:
    """Drop a range of elements. If a loop has just released some, it is taken to be that range.

    Unless it is `sure` that any are dropped, the constraint is only a guess.
    """
    event, owns = replace(event, slot=slot), state.frame.owns(slot)
    state.frame.seen.elements.removed_from.add(slot)
    mark = state.marks.get((container, slot))
    # Releases of scattered elements do not cover a range. A loop over all or part of the container does.
    if mark and not mark.gone and mark.partial and not mark.subrange and (sure or mark.by_loop):
        elements.require_released(state, container, owns, None, event)
        del state.marks[container, slot]
    elif mark and not mark.gone:
        elements.require_released(
            state, container, owns, replace(state.marks.pop((container, slot)), partial=False), event
        )
    elif sure:
        elements.require_released(state, container, owns, None, event)
    else:
        state.frame.ledger.require(owns, Priority.UNKNOWN, Reason(Rule.LENGTH_KEPT, event))


def detach(state: State, element: Symbol, event: Event) -> None:
    """Record that an element which was looked at is no longer in its container."""
    state.update(element, element_of=None, last_drop=event)
    for cell in [cell for cell, value in state.cells.items() if value == Ref(element) and state.frame.is_element(cell)]:
        del state.cells[cell]


def displace(state: State, container: Ref, slot: Slot, by_destroyer: bool, event: Event) -> None:
    """Drop the element that has the key being added to a map, if there is one, which is often not known."""
    frame, symbol = state.frame, container.symbol
    accounts = state.accounts.items()
    looked_up = [element for element, account in accounts if account.element_of and account.element_of[0] is symbol]
    taken = (element for element in looked_up if state.account(element).balance != ZERO)
    # An element that was looked up and released is the one that goes. A lookup that gave null shows a new key.
    if any(not state.is_absent(element) and element.slot is slot for element in taken):
        remove(state, container, slot, by_destroyer, event)
    elif state.holds_nothing(symbol, slot) or any(map(state.is_absent, looked_up)):
        pass
    elif symbol.path and slot in frame.scheme.names:
        state.deferred |= {(Action.DISPLACE, container, slot)}
    else:
        amount = frame.owns(slot).minus(frame.destroys(slot)) if by_destroyer else frame.owns(slot)
        frame.ledger.require(amount, Priority.UNKNOWN, Reason(Rule.KEY_IS_NEW, replace(event, slot=slot)))


def clear(state: State, container: Ref, slot: Slot, by_destroyer: bool, event: Event) -> None:
    """Drop every element that is not in a tracked cell, through the container's destroyer if `by_destroyer`.

    A container that was never filled, or is already empty, needs no check. One that came from a caller is left for
    callers to check, where the signature can say so.
    """
    frame, symbol = state.frame, container.symbol
    event = replace(event, slot=slot)
    unused = state.holds_nothing(symbol, slot)
    mark = None if unused else _pop_mark(state, symbol, slot)
    if nesting := container.nesting if container.container else 0:
        _clear_inner(state, symbol, slot, mark, nesting, event)
        return
    if mark and mark.unproven and not mark.partial and (mark.gone or mark.taken != ZERO):
        amount = frame.owns(slot).minus(frame.destroys(slot)) if by_destroyer else frame.owns(slot)
        reason = Reason(Rule.ELEMENTS_RELEASED, event, symbol, (mark.event,))
        frame.ledger.require(amount if mark.gone else mark.taken, Priority.UNKNOWN, reason)
    if unused or (mark and mark.gone and not mark.partial):
        pass
    elif not mark and _is_emptied_by_users(frame, symbol, slot):
        state.deferred |= {(Action.CLEAR, container, slot)}
    elif elements.can_defer(state, symbol, slot, mark.taken if mark else ZERO) and not (mark and mark.partial):
        action = Action.ABANDON if slot.has_destroyer and not by_destroyer else Action.CLEAR
        state.deferred |= {(action, container, slot)}
    else:
        amount = frame.owns(slot).minus(frame.destroys(slot)) if by_destroyer else frame.owns(slot)
        elements.require_released(state, symbol, amount, mark, event)
        if by_destroyer and not mark:  # a destroyer that releases is as sure as any other release
            spare, reason = frame.ledger.variable((event, slot)), Reason(Rule.ELEMENTS_RELEASED, event, symbol)
            frame.ledger.require(amount.minus(spare), Priority.SPEC, reason, HEAVY)
    account = state.account(symbol)
    state.update(symbol, filled=account.filled - {slot})
    if not account.blank:
        state.marks[symbol, slot] = ElementMark(mark.taken if mark and not mark.partial else ZERO, event, gone=True)


def _clear_inner(
    state: State, container: Symbol, slot: Slot, mark: ElementMark | None, nesting: int, event: Event
) -> None:
    """Clear one of many inner containers, as in `v[i].clear()`. The others stay as they are."""
    # The mark covers this inner container if loops have run over all the indices within it.
    covers = mark is not None and (not mark.partial or mark.open_indices <= nesting)
    if not (state.holds_nothing(container, slot) or (mark and covers and mark.gone)):
        elements.require_released(
            state, container, state.frame.owns(slot), mark and replace(mark, partial=not covers), event
        )
    state.frame.seen.elements.removed_from.add(slot)
    if mark is None or mark.partial:
        mark = ElementMark(ZERO, event, gone=True, partial=True, open_indices=nesting, modelled=True)
    state.marks[container, slot] = mark
    elements.note_processed(state, slot)


def hand_over(state: State, container: Symbol, slot: Slot, event: Event) -> None:
    """Require that no element has been released, as a container goes to a callee that will release them all."""
    if (mark := state.marks.get((container, slot))) and not mark.gone:
        # An element may have left a plain array by way of its length, unless the array was just made.
        unsure = mark.partial and not state.frame.is_specified(container) and container.origin is not Origin.ALLOCATED
        reason = Reason(Rule.ELEMENTS_OWNED, replace(event, slot=slot), container, (mark.event,), assumed=unsure)
        state.frame.ledger.require(ZERO.minus(mark.taken), Priority.UNKNOWN if unsure else Priority.FLOW, reason)
        del state.marks[container, slot]


def _pop_mark(state: State, container: Symbol, slot: Slot) -> ElementMark | None:
    """Remove and return a container's mark. One made through a cursor or an alias is found by its slot alone."""
    if (container, slot) in state.marks:
        return state.marks.pop((container, slot))
    for (other, marked), mark in reversed(state.marks.items()):
        if marked is not slot or mark.event.verb is Verb.FREE_HOLDER:
            continue
        # The mark is plainly another container's if that is a modelled one which was neither loaded nor merged, or if
        # both were allocated here and the function still holds the other.
        is_named = mark.modelled and other.address is None and Origin.MERGED not in (other.origin, container.origin)
        both_new = Origin.ALLOCATED is other.origin is container.origin and other in state.accounts
        if not (is_named or (both_new and state.account(other).balance != ZERO)):
            return state.marks.pop((other, slot))
    return None


def note_optional(frame: Frame) -> None:
    """Note the containers whose elements the function releases only if a flag beside them says so."""
    for _, reason in frame.ledger.entries:
        slot = reason.event.slot
        is_flagged = reason.rule is Rule.ELEMENTS_RELEASED and reason.flag_tests
        if is_flagged and slot and slot.name and slot.modelled and slot in frame.seen.releases.slots:
            frame.knowledge.traits.optional.add(slot)


def _is_emptied_by_users(frame: Frame, array: Symbol, slot: Slot) -> bool:
    """Whether a destructor frees its own array, whose elements only code outside its class ever releases.

    So does `~Vector() { free(items); }`. Whoever destroys the vector is then checked for the elements.
    """
    member, releases = array.address, frame.knowledge.releases
    if not (member and array.path and len(member.steps) == 1 and frame.is_this(member.symbol, Duty.DESTROY)):
        return False
    is_called = frame.knowledge.structure.graph.called[frame.function.name] > 1  # one caller is its class's deleter
    return is_called and slot in releases.first and class_of(frame.function) not in releases.classes[slot]
