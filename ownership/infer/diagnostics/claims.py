"""A violation as a claim that the replay can test."""

from functools import reduce
from operator import or_

from msgspec.structs import replace

from ownership.findings.beliefs import Belief
from ownership.findings.claims import Claim, Edge
from ownership.findings.warning import Kind, Note
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.escapes import is_assumed
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.function import Solved
from ownership.infer.structure import variables
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind
from ownership.infer.walk.values import Origin, Verb
from ownership.ir.operations import Assign, Branch, Call
from ownership.ir.types import Field, Location, is_constructor
from ownership.ir.units import Duty, Function
from ownership.program.layout import Layout
from ownership.program.spelling import spelled_operand, spelled_outcome, spelled_test
from ownership.solver.linear import ONE

_EMPTYING = (Verb.OVERWRITE, Verb.FREE_HOLDER, Verb.REMOVE)  # an object leaves a cell, or its holder is freed
_LEAVING = (Verb.LEAVE_SCOPE, Verb.RETURN)
_MOST_CONDITIONS = 4
_ABOUT_ONE_OBJECT = (Rule.BALANCE, Rule.FREED_ONCE)
_ABOUT_ELEMENTS = (
    Rule.ELEMENT_TYPE,
    Rule.ELEMENTS_ADDED,
    Rule.ELEMENTS_OWNED,
    Rule.ELEMENTS_RELEASED,
    Rule.SLOT_REMOVED,
)
_GUESSED_LOSSES = (Rule.SLOT_EMPTY, Rule.LENGTH_KEPT)
_SETTLED_BY_WITNESS = (*_ABOUT_ONE_OBJECT, Rule.SLOT_REMOVED, Rule.ELEMENTS_RELEASED, *_GUESSED_LOSSES)


def claim_of(solved: Solved, violation: Violation, at: Location, beliefs: tuple[Belief, ...]) -> Claim:
    """The claim that a violation happens at a place.

    An escape is confirmable only if a witness would settle it. It then gets a `plain` message, which does not speak of
    the escape.
    """
    reason, note = violation.reason, Note(at, wording.message(violation))
    claim = replace(_claim(solved, violation, note), beliefs=beliefs)
    can_be_settled = reason.rule in _SETTLED_BY_WITNESS and not is_assumed(solved.frame, reason, violation.is_leak)
    if violation.is_definite or not can_be_settled:
        return claim
    if _is_unexplained_release(solved, violation):
        plain = Note(at, wording.released_again(violation))
        return replace(claim, made_at=(), parameter=None, is_confirmable=True, plain=plain)
    is_followed = violation.is_leak and (claim.made_at or reason.rule is Rule.ELEMENTS_RELEASED)
    if _is_left_unfollowed(solved, violation) or (reason.escape and not is_followed):
        return claim
    if _is_only_constructed(solved, reason):
        return claim
    culprit = reason.event if reason.escape or violation.excused else violation.culprit
    sure = violation._replace(reason=replace(reason, escape=None), culprit=culprit, excused=False, is_definite=True)
    plain = Note(culprit.at, wording.message(sure))
    if violation.excused:  # it is listed at the test of the flag, and replayed where the object is lost
        claim = replace(_claim(solved, sure, plain), beliefs=beliefs, is_definite=False)
        claim = replace(claim, is_tagged=not claim.made_at, empties_field=claim.empties_field and not claim.overlaid)
        plain = Note(plain.at, wording.lost_from_union(sure)) if claim.overlaid else plain
    return replace(claim, is_confirmable=True, plain=plain)


def _claim(solved: Solved, violation: Violation, note: Note) -> Claim:
    frame, reason, symbol = solved.frame, violation.reason, violation.reason.symbol
    made_at, parameter = _subject(violation)
    slot = None if made_at or parameter is not None else slot_behind(reason)
    all_paths = reduce(or_, frame.ledger.edge_sets(violation.entry).values(), 0)
    excluded, unusual = (_avoided(solved, edges) for edges in (all_paths, frame.ledger.first_edge_set(violation.entry)))
    is_lost_here = bool(made_at) and violation.is_leak and note.at == reason.event.at not in made_at
    tests = _conditions(solved, unusual)
    return Claim(
        function=frame.function.name,
        kind=violation.kind,
        note=note,
        made_at=made_at,
        parameter=parameter,
        field=symbol.address.field if symbol and symbol.address else None,
        slot=(slot.field, not slot.direct) if slot and slot.field else None,
        is_untouched=slot is not None and _is_untouched(solved, violation, slot),
        overlaid=_overlaid(frame.layout, symbol.address.fields) if symbol and symbol.address else (),
        empties_field=not made_at and parameter is None and _empties_field(violation),
        is_counted=violation.is_counted,
        second_owner=_second_owner(violation),
        is_last_reference=is_lost_here and not _retains(reason),
        is_about_elements=reason.rule in _ABOUT_ELEMENTS,
        is_freed_twice=_is_freed_twice(solved, violation, bool(made_at)),
        overwrites=violation.culprit.verb is Verb.OVERWRITE,
        ends_holder=violation.culprit.verb is Verb.FREE_HOLDER,
        ends_variable=reason.rule is Rule.ELEMENTS_RELEASED and violation.culprit.verb in _LEAVING,
        may_initialise=_may_initialise(solved, violation, slot),
        may_have_parent=violation.is_leak
        and slot is not None
        and any(map(frame.layout.is_adoptable, slot.target.records)),
        excluded=tuple(sorted(excluded)),
        unusual=tuple(sorted(unusual - excluded)),
        offers=_offers(solved, violation),
        waypoints=() if violation.is_leak else tuple(event.at for event in reason.history),
        story=tuple(filter(None, (spelled_test(frame.function, *each) for each in tests))),
        outcome=_outcome(frame.function, violation, tests),
        is_definite=violation.is_definite,
        is_stated=violation.is_stated,
        is_confirmable=violation.is_definite,
        cause=_cause(violation),
    )


def _is_freed_twice(solved: Solved, violation: Violation, is_made: bool) -> bool:
    """Whether the function releases an object twice, itself or by passing it to callees that do.

    A counted one must have had just one reference.
    """
    reason = violation.reason
    places = {at for (at, _), arguments in solved.frame.seen.uses.calls.items() if reason.symbol in arguments}
    if reason.rule is Rule.FREED_ONCE:
        return all(not each.in_callee or {each.at, reason.event.at} <= places for each in reason.history)
    is_only_released = all(each.verb is Verb.RELEASE and not each.in_callee for each in reason.history)
    return violation.is_counted and is_made and len(reason.history) > 1 and is_only_released


def _is_untouched(solved: Solved, violation: Violation, slot: Slot) -> bool:
    """Whether a function that leaks from an owning slot releases nothing from it.

    A node, a descriptor and a member of a union are left out, since the code may reach them under other names. So is
    an element that is removed by a function which releases something, as in `items.pop_back(); delete item;`.
    """
    frame, reason = solved.frame, violation.reason
    fields = reason.symbol.address.fields if reason.symbol and reason.symbol.address else ()
    is_aliased = slot.is_link or slot.intrusive or frame.layout.in_union((*fields, *filter(None, [slot.field])))
    is_node = slot.direct and any(map(frame.layout.links, slot.target.records))
    is_removed = violation.culprit.verb is Verb.REMOVE and bool(frame.seen.releases.freed)
    is_released = slot in frame.seen.releases.slots or reason.null_sibling or is_removed
    return violation.kind is Kind.LEAK and frame.owns(slot) == ONE and not (is_aliased or is_node or is_released)


def _may_initialise(solved: Solved, violation: Violation, slot: Slot | None) -> bool:
    """Whether a function writes a member unread and releases no other. A class has constructors for that."""
    frame = solved.frame
    is_of_class = slot is not None and slot.field is not None and frame.layout.is_tidy(slot.field.record)
    return violation.reason.rule is Rule.SLOT_EMPTY and not (is_of_class or frame.seen.releases.slots)


def _offers(solved: Solved, violation: Violation) -> tuple[Location, ...]:
    """The calls at which a leaked object may have been taken: those whose result is ignored, and its escape."""
    reason, offered = violation.reason, solved.frame.seen.releases.offered
    places = {at for source in alternatives_of(reason.symbol) for at in offered.get(source, ())}
    places.update([reason.escape.at] if reason.escape and reason.escape.callee else [])
    return tuple(sorted(places)) if violation.is_leak else ()


def _overlaid(layout: Layout, fields: tuple[Field, ...]) -> tuple[Field, ...]:
    """The other pointers of the union that a member is in, if it is in one."""
    leaves = next((layout.leaves(field.record) for field in fields if layout.is_union(field.record)), ())
    return tuple(leaf.fields[-1] for leaf in leaves if leaf.type.is_data_pointer and leaf.fields[-1] != fields[-1])


def _avoided(solved: Solved, edge_set: int) -> set[Edge]:
    """The sides of tests that some paths never take, though they come to the test. An empty set says nothing."""
    function, taken = solved.frame.function, solved.frame.flow.edges_in(edge_set)
    # Where an inlined helper returns a constant, the caller's test of its result has been skipped.
    # A `%` name is a temporary.
    skippable = {each.result for each in function.every(Assign) if each.result.startswith("%")}
    used, unused = set[Edge](), set[Edge]()
    for number, block in enumerate(function.blocks if edge_set else ()):
        if isinstance(test := block.terminator, Branch):
            sides = {(test.at, True): test.then, (test.at, False): test.otherwise}
            is_open = test.left in skippable or not any((number, target) in taken for target in sides.values())
            for edge, target in sides.items():
                (used if is_open or (number, target) in taken else unused).add(edge)
    return unused - used


def _conditions(solved: Solved, avoided: set[Edge]) -> list[tuple[int, bool]]:
    """The last few tests that had to go one way, by block, leaving out those whose other side ends the program."""
    function, flow, tests = solved.frame.function, solved.frame.flow, []
    for number in flow.order if avoided else ():
        if isinstance(test := function.blocks[number].terminator, Branch):
            for holds, other in ((True, test.otherwise), (False, test.then)):
                if (test.at, not holds) in avoided and other not in flow.dead_ends:
                    tests.append((number, holds))
    return tests[-_MOST_CONDITIONS:]


def _outcome(function: Function, violation: Violation, tests: list[tuple[int, bool]]) -> str:
    """What a callee did to lead there: it threw at that very place, or else its result decided the last test."""
    if violation.culprit.verb is Verb.THROW:
        for call in function.every(Call):
            if call.raised and call.at == violation.culprit.at and (callee := spelled_operand(function, call.callee)):
                return f"'{callee}' throws"
    return spelled_outcome(function, *tests[-1]) if tests else ""


def _cause(violation: Violation) -> int | Location | None:
    """What is better mended once: the place of an exception, or the variable of a slot that a callee overwrites."""
    culprit = violation.culprit
    if culprit.verb is Verb.THROW:
        return culprit.at
    slot = culprit.slot.find() if culprit.verb is Verb.OVERWRITE and culprit.callee and culprit.slot else None
    return slot.variable if slot and variables.is_permanent(slot.variable) else None


def _is_unexplained_release(solved: Solved, violation: Violation) -> bool:
    """Whether what is released came from a callee that may have released it, or from a caller's plain array."""
    reason, knowledge = violation.reason, solved.frame.knowledge
    if violation.kind is not Kind.DOUBLE_FREE or reason.escape or reason.symbol is None:
        return False
    if reason.rule is Rule.SLOT_REMOVED:
        return reason.symbol in solved.frame.parameters and solved.frame.function.duty is Duty.NONE
    return reason.rule is Rule.BALANCE and any(
        each.returned_by in knowledge.dangling for each in alternatives_of(reason.symbol)
    )


def _is_only_constructed(solved: Solved, reason: Reason) -> bool:
    """Whether an object escapes in its constructor, and no path does more with it. So it may register itself."""
    seen = solved.frame.seen
    kept = (*seen.releases.objects, *seen.writes.in_memory, *seen.outputs.returned)
    is_dropped = set(kept).isdisjoint([reason.symbol, *alternatives_of(reason.symbol)])
    return reason.escape is not None and is_constructor(reason.escape.callee) and is_dropped


def _is_left_unfollowed(solved: Solved, violation: Violation) -> bool:
    """Whether a callee left the object where no ownership is followed, as in a heap that is collected."""
    symbol, slot = violation.reason.symbol, slot_behind(violation.reason)
    return bool(slot and symbol and symbol.address and solved.frame.knowledge.fields.is_unmanaged(slot))


def _empties_field(violation: Violation) -> bool:
    """Whether the object is simply what a member held, just before that was overwritten or its holder released."""
    reason, symbol = violation.reason, violation.reason.symbol
    address = (
        symbol.address
        if symbol and reason.rule is Rule.BALANCE and not (violation.is_stated or violation.excused)
        else None
    )
    is_member = address is not None and address.steps[-1:] == (address.field,) and not address.indexed
    return violation.is_leak and violation.culprit.verb in _EMPTYING and is_member and not _retains(reason)


def _retains(reason: Reason) -> tuple[Location, ...]:
    """The steps that add a reference to a violation's object."""
    return tuple(sorted({event.at for event in reason.history if event.verb is Verb.RETAIN}))


def _second_owner(violation: Violation) -> Field | None:
    store = violation.culprit
    is_stored = violation.is_counted and not violation.is_leak and store.verb is Verb.STORE
    return store.slot.field if is_stored and store.slot and store.slot.direct else None


def _subject(violation: Violation) -> tuple[tuple[Location, ...], int | None]:
    """The calls that handed the object to the function, or else the parameter that it is. There may be neither."""
    reason, symbol = violation.reason, violation.reason.symbol
    # It breaks an annotation, wherever it ends up.
    is_misplaced = violation.is_stated and not (violation.is_leak and violation.breach and violation.breach.itself)
    # The replay follows one object to its release. That settles nothing if a flag or the program's own count decides.
    is_decided = violation.excused or (_retains(reason) and not violation.is_counted)
    if symbol is None or is_decided or is_misplaced or reason.rule not in _ABOUT_ONE_OBJECT:
        return (), None
    if any(source.popped_from for source in alternatives_of(symbol)):
        return (), None  # a callee took it out of a container, and it was allocated before it went in
    events = (reason.event, *reason.history)
    # It was in a slot, and is lost from there.
    taken_back = violation.is_leak and any(event.slot and event.verb in _EMPTYING for event in events)
    if not taken_back and all(
        source.origin is Origin.ALLOCATED and not (source.address and source.address.steps)
        for source in alternatives_of(symbol)
    ):
        return tuple(sorted({source.at for source in alternatives_of(symbol)})), None
    if violation.is_leak and not taken_back and _retains(reason):  # what leaks is the reference that was added
        return _retains(reason), None
    return (), symbol.path.root if symbol.path and not symbol.path.steps else None
