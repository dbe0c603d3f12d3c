"""Describe, as effects of an outcome, what a function does to the elements of containers that callers can name.

A mark says how much ownership was `taken` from each element, or that the elements are `gone`. A `partial` one is true
of only some. The effect DRAIN takes the elements' ownership, EMPTY says there are none, and FILL adds some. An effect
needs the container's access `path`, and the name that the function's `scheme` gives its slot as a type variable.

A constraint of priority `UNKNOWN` is only a guess, while one of `FLOW` follows from the code. A method with the duty
`KEEP` is public, and one with `DESTROY` is a destructor.

A constraint requires an amount to be zero, and its sign says what a violation means: a positive amount is a leak, and a
negative one is ownership spent twice.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from ownership.infer.boundary.exit_case import ExitCase
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import ElementMark, State
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import Location
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Action, Effect, Elements, Escape, Path


def element_effects(frame: Frame, case: ExitCase) -> list[Effect]:
    """The effects on elements that describe a case's marks. A mark that no effect describes is a violation."""
    effects: list[Effect] = []
    whole = ((key, mark) for exit in case.exits for key, mark in exit.state.marks.items() if _covers_all(frame, mark))
    marks = dict(sorted(whole, key=lambda entry: entry[1].taken != ZERO))  # what was done says more than what was found
    # Only a caller knows whether its elements own, so a drop of them, as by `v.clear()`, is *deferred* to it.
    deferred = {entry for exit in case.exits for entry in exit.state.deferred}
    for action, container, slot in deferred:
        if (path := container.symbol.path) and (name := frame.scheme.name_of(slot)):
            effects.append(Elements(action, Path(path.root, (*path.steps, *container.fields)), name))
    # DISPLACE, as by `put(map, key, value)`, drops at most the element with that key, so it accounts for no mark.
    deferred_slots = {(container.symbol, slot) for action, container, slot in deferred if action is not Action.DISPLACE}
    for (symbol, slot), mark in marks.items():
        effects += _describe_mark(frame, case, symbol, slot, mark, (symbol, slot) in deferred_slots)
    for exit in case.exits:
        effects += _check_partial_marks(frame, exit.state)
        effects += _fills(frame, exit.state)
    return sorted(set(effects), key=repr)


def _check_partial_marks(frame: Frame, state: State) -> list[Escape]:
    """Constrain the containers in which only some elements lost their ownership. Return the escapes that result."""
    escapes: list[Escape] = []
    for (symbol, slot), mark in state.marks.items():
        if not mark.partial or mark.gone or symbol in frame.seen.releases.freed:
            continue
        # A release takes exactly 1. A store, as in `add(b, first(a))`, takes the variable that says whether `b` owns.
        is_stored_elsewhere = bool(mark.taken.terms)
        if is_stored_elsewhere and not mark.modelled and frame.is_specified(symbol):
            # The elements are still in this container too, so the other place must only borrow them.
            reason = Reason(Rule.SLOT_REMOVED, replace(mark.event, slot=slot), symbol)
            frame.ledger.require(ZERO.minus(mark.taken), Priority.FLOW, reason)
        elif mark.taken == ONE or mark.modelled:
            _require_not_left(frame, symbol, slot, mark)
            # No effect can say "some elements", so a caller's own plain array escapes instead.
            escapes += [Escape(symbol.path)] if symbol.path and not (slot.name or mark.modelled) else []
    return escapes


def _fills(frame: Frame, state: State) -> Iterator[Elements]:
    """An effect for each caller's container that has gained elements, and has no mark that says more."""
    for symbol, account in state.accounts.items():
        for slot in account.filled if symbol.path and not account.freed else ():
            if symbol.path and (symbol, slot) not in state.marks and (name := frame.scheme.name_of(slot)):
                yield Elements(Action.FILL, symbol.path, name)


def _covers_all(frame: Frame, mark: ElementMark) -> bool:
    """Whether a mark is on every element. A destructor that releases them one by one is taken to know how many."""
    counted_out = frame.function.duty is Duty.DESTROY and mark.modelled and not (mark.by_loop or mark.gone)
    return counted_out or not mark.partial


def _describe_mark(
    frame: Frame, case: ExitCase, container: Symbol, slot: Slot, mark: ElementMark, is_deferred: bool
) -> list[Elements]:
    """The effects that describe a mark on all of a container's elements. Exits that lack it are constrained.

    If `is_deferred`, an effect already says that the elements are dropped, so only what was taken is left to say.
    """
    # `share` is what was taken: True for all, False for none, a type variable's name, or None if no effect can say it.
    name, path, share = frame.scheme.name_of(slot), container.path, frame.share_of(mark.taken)
    if path is None or name is None or share is None:
        if not mark.gone and not (mark.modelled and container in frame.seen.releases.freed):
            _require_not_left(frame, container, slot, mark)
        return []
    if mark.unproven and (mark.taken == ONE or (mark.gone and slot in frame.seen.releases.slots)):
        event = replace(mark.event, subject=slot.label or container.label, slot=slot)
        frame.ledger.require(ONE, Priority.UNKNOWN, Reason(Rule.ALL_VISITED, event, container))
    if is_deferred:
        return [Elements(Action.DRAIN, path, name, share)] if share else []
    # Where the container is null, as after `if (!v) return;`, any effect on its elements holds.
    exits = [exit for exit in case.exits if not exit.state.is_absent(container)]
    if all(exit.state.account(container).freed for exit in exits if (container, slot) in exit.state.marks):
        return []  # the container is freed wherever it is marked, so callers have no elements left to hear about
    marks = ((exit, exit.state.marks.get((container, slot))) for exit in exits)
    unmarked = [exit for exit, other in marks if other is None or not _covers_all(frame, other)]
    if slot.modelled and mark.gone and unmarked and frame.function.duty is not Duty.DESTROY:
        return []  # nothing dangles, and on the other paths the container is as its type says
    for exit in unmarked:
        _require_no_leak(frame, exit.state, exit.at, container, slot, mark)
        frame.seen.outputs.partly_drained.update([path] if share is True and not slot.name else ())
    drained = [Elements(Action.DRAIN, path, name, share)] if share else []
    # If ownership was taken, the unmarked exits answer for any leak. If not, EMPTY must be true of every exit.
    is_emptied = mark.gone and (share or not unmarked)
    return [*drained, Elements(Action.EMPTY, path, name)] if is_emptied else drained


def _require_no_leak(
    frame: Frame, state: State, at: Location, container: Symbol, slot: Slot, mark: ElementMark
) -> None:
    """Guess that an exit which lacks `mark` leaks what the other exits take from the elements."""
    # A member whose elements are released only if a flag beside it says so is `optional`.
    if mark.modelled and slot.name and state.account(container).flag_tests:
        frame.knowledge.traits.optional.add(slot)
    event = Event(Verb.RETURN, at, container.label, slot=slot)
    reason = Reason(Rule.ELEMENTS_RELEASED, event, container, (mark.event,), assumed=True)
    frame.ledger.require(mark.taken, Priority.UNKNOWN, reason)


def _keeps_length(frame: Frame, slot: Slot) -> bool:
    """Whether `slot` is an array with a known length member, and the function a method that does not write that."""
    knowledge = frame.knowledge
    lengths = {field for field in knowledge.numbers.lengths_of[slot] if knowledge.numbers.is_length_of(field, slot)}
    writes = knowledge.structure.graph.footprints.writes(frame.function.name)
    return frame.function.duty is Duty.KEEP and bool(lengths) and not any(field in writes for field in lengths)


def _was_peeked(frame: Frame, container: Symbol, slot: Slot, mark: ElementMark) -> bool:
    """Whether the function looked one element up and removed none, in a container that is not itself a list node.

    After `free(peek(q))` with no `pop(q)`, the element is surely still there, since a removal would have been seen.
    """
    is_node = any(map(frame.layout.links, container.shape.find().records))
    seen = frame.seen.elements
    return (container, slot) in seen.looked_up and not (mark.by_loop or is_node or slot in seen.removed_from)


def _require_not_left(frame: Frame, container: Symbol, slot: Slot, mark: ElementMark) -> None:
    """Require that no element which was released is still in its container at the exit.

    That is only a guess, since the element may have left by a change of length, unless such a change would be seen
    and the container outlives the function.
    """
    reason = Reason(Rule.SLOT_REMOVED, replace(mark.event, slot=slot), container)
    sure = (
        (mark.modelled or _keeps_length(frame, slot) or _was_peeked(frame, container, slot, mark))
        and mark.partial
        and frame.function.duty is not Duty.DESTROY
        and container.origin in (Origin.ENTRY, Origin.STATIC)
    )
    frame.ledger.require(ZERO.minus(mark.taken), Priority.FLOW if sure else Priority.UNKNOWN, reason)
