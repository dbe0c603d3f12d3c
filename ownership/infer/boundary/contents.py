"""What one case does to the elements of the containers that its caller can name."""

from msgspec.structs import replace

from ownership.infer.boundary.cases import Case
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import Mark
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Action, Effect, Elements, Escape, Path


def element_effects(frame: Frame, case: Case) -> list[Effect]:
    scheme = frame.scheme
    effects: list[Effect] = []
    whole = ((key, mark) for each in case.exits for key, mark in each.state.marks.items() if _covers_all(frame, mark))
    marks = dict(sorted(whole, key=lambda entry: entry[1].taken != ZERO))  # what was done says more than what was found
    deferred = {entry for each in case.exits for entry in each.state.deferred}
    for action, container, slot in deferred:
        if (path := container.symbol.path) and (name := scheme.name_of(slot)):
            effects.append(Elements(action, Path(path.root, (*path.steps, *container.fields)), name))
    postponed = {(container.symbol, slot) for action, container, slot in deferred if action is not Action.DISPLACE}
    for (symbol, slot), mark in marks.items():
        effects += _marked(frame, case, symbol, slot, mark, (symbol, slot) in postponed)
    for each in case.exits:
        for (symbol, slot), mark in each.state.marks.items():
            if not mark.partial or mark.gone or symbol in frame.seen.releases.freed:
                continue
            if mark.taken.terms and not mark.exact and frame.is_specified(symbol):
                # Some elements are in a second container too, which can then be only a view.
                reason = Reason(Rule.SLOT_REMOVED, replace(mark.event, slot=slot), symbol)
                frame.ledger.require(ZERO.minus(mark.taken), Priority.FLOW, reason)
            elif mark.taken == ONE or mark.exact:
                _left_in_place(frame, symbol, slot, mark)
                effects += [Escape(symbol.path)] if symbol.path and not (slot.name or mark.exact) else []
        for symbol, account in each.state.accounts.items():
            for slot in account.filled if symbol.path and not account.freed else ():
                if symbol.path and (symbol, slot) not in each.state.marks and (name := scheme.name_of(slot)):
                    effects.append(Elements(Action.FILL, symbol.path, name))
    return sorted(set(effects), key=repr)


def _covers_all(frame: Frame, mark: Mark) -> bool:
    """A destructor that releases elements one by one is taken to know how many there are."""
    counted_out = frame.function.duty is Duty.DESTROY and mark.exact and not (mark.looped or mark.gone)
    return counted_out or not mark.partial


def _marked(frame: Frame, case: Case, container: Symbol, slot: Slot, mark: Mark, postponed: bool) -> list[Elements]:
    name, path, share = frame.scheme.name_of(slot), container.path, frame.share_of(mark.taken)
    if path is None or name is None or share is None:
        if not mark.gone and not (mark.exact and container in frame.seen.releases.freed):
            _left_in_place(frame, container, slot, mark)
        return []
    if postponed:
        return [Elements(Action.DRAIN, path, name, share)] if share else []
    states = [each for each in case.exits if not each.state.is_void(container)]
    if all(each.state.account(container).freed for each in states if (container, slot) in each.state.marks):
        return []
    unmarked = [
        each
        for each in states
        if (other := each.state.marks.get((container, slot))) is None or not _covers_all(frame, other)
    ]
    if slot.listed and mark.gone and unmarked and frame.function.duty is not Duty.DESTROY:
        return []  # nothing dangles, and on the other paths the container is as its type says
    for each in unmarked:
        if mark.exact and slot.name and each.state.account(container).tests:
            frame.knowledge.traits.optional.add(slot)
        event = Event(Verb.RETURN, each.at, container.label, slot=slot)
        reason = Reason(Rule.ELEMENTS_RELEASED, event, container, (mark.event,), assumed=True)
        frame.ledger.require(mark.taken, Priority.UNKNOWN, reason)
        frame.seen.outputs.partly_drained.update([path] if share is True and not slot.name else ())
    drained = [Elements(Action.DRAIN, path, name, share)] if share else []
    return [*drained, Elements(Action.EMPTY, path, name)] if mark.gone and (share or not unmarked) else drained


def _keeps_length(frame: Frame, slot: Slot) -> bool:
    """Whether this is an array whose length is known, in a method that does not change that."""
    knowledge = frame.knowledge
    lengths = {each for each in knowledge.numbers.lengths_of[slot] if knowledge.numbers.is_length_of(each, slot)}
    writes = knowledge.structure.graph.footprints.writes(frame.function.name)
    return frame.function.duty is Duty.KEEP and bool(lengths) and not any(each in writes for each in lengths)


def _was_peeked(frame: Frame, container: Symbol, slot: Slot, mark: Mark) -> bool:
    """Whether the function chose one element itself. Of a node that it is given, its caller may know what to do."""
    is_node = any(map(frame.layout.links, container.shape.find().records))
    return (container, slot) in frame.seen.elements.looked_up and not (
        mark.looped or is_node or slot in frame.seen.elements.removed_from
    )


def _left_in_place(frame: Frame, container: Symbol, slot: Slot, mark: Mark) -> None:
    reason = Reason(Rule.SLOT_REMOVED, replace(mark.event, slot=slot), container)
    sure = (
        (mark.exact or _keeps_length(frame, slot) or _was_peeked(frame, container, slot, mark))
        and mark.partial
        and frame.function.duty is not Duty.DESTROY
        and container.origin in (Origin.ENTRY, Origin.STATIC)
    )
    frame.ledger.require(ZERO.minus(mark.taken), Priority.FLOW if sure else Priority.UNKNOWN, reason)
