"""One cause, one warning: violations that share an object, a statement or a variable are reported together."""

from collections.abc import Hashable, Iterator

import rustworkx
from msgspec.structs import replace

from ownership.findings.claims import Claim
from ownership.findings.evidence import Evidence
from ownership.findings.warning import Kind, Note, Warning
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.beliefs import Reliance
from ownership.infer.diagnostics.breaches import declared
from ownership.infer.diagnostics.causes import FunctionWarning
from ownership.infer.diagnostics.claims import claim_of
from ownership.infer.diagnostics.evidence.conflict import conflict_of
from ownership.infer.diagnostics.evidence.flow import container_of, flow_of
from ownership.infer.diagnostics.evidence.signatures import Premises
from ownership.infer.diagnostics.violations import Violation, is_speculative
from ownership.infer.function import Solved
from ownership.infer.limits import MOST_OPPOSING_NOTES, MOST_RELEASE_NOTES
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.ledger import Priority, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.values import Origin, Verb
from ownership.ir.types import Field, Location, plain_name

_ACTS_ON_ELEMENTS = (Rule.ELEMENTS_RELEASED, Rule.ELEMENT_TYPE)
_ABOUT_ONE_OBJECT = (
    Rule.BALANCE,
    Rule.WHOLE_OBJECT,
    Rule.FREED_ONCE,
    Rule.SAME_FAMILY,
    Rule.RESULT_OWNED,
    Rule.PATHS_AGREE,
)


def warnings_of(
    solved: Solved, violations: list[Violation], callees: Premises, reliance: Reliance
) -> list[FunctionWarning]:
    """One warning for each group of related violations, with what `causes` needs to merge it with others."""
    speculative = is_speculative(solved.frame)  # it is the code for a `delete` that the program never does
    return [
        FunctionWarning(
            _warning(solved, group, callees),
            _claims(solved, group, reliance),
            forgotten=_forgotten(solved, group[0]),
            is_internal=_is_internal(solved, group[0]),
            virtual=group[0].virtual,  # the virtual function, if any, whose overriders disagree about the object
            speculative=speculative,
            releaser=_releaser(solved, group[0]) if speculative else "",
        )
        for group in _partition(solved, violations)
    ]


def _claims(solved: Solved, group: list[Violation], reliance: Reliance) -> tuple[Claim, ...]:
    claims: list[Claim] = []
    for violation in group:
        beliefs = reliance.behind(violation.reason)
        doubts = reliance.doubts(violation.reason, beliefs)
        claims += (replace(claim_of(solved, violation, at, beliefs), doubts=doubts) for at in violation.places)
    return tuple(sorted(claims, key=lambda claim: claim.note.at))


def _forgotten(solved: Solved, violation: Violation) -> Field | None:
    """The member that a destructor fails to release. None if it does release it, and so just never ran."""
    is_released = slot_behind(violation.reason) in solved.frame.knowledge.releases.by_destructor
    return None if is_released else violation.forgotten


def _releaser(solved: Solved, violation: Violation) -> str:
    slot = slot_behind(violation.reason)
    release = solved.frame.knowledge.releases.first.get(slot) if slot else None
    return release.subject if release else ""


def _is_internal(solved: Solved, violation: Violation) -> bool:
    slot, member, knowledge = slot_behind(violation.reason), violation.forgotten, solved.frame.knowledge
    if slot is None or member is None:
        return False
    return (slot.direct and slot in knowledge.traits.constructed) or knowledge.is_sealed(member)


def _partition(solved: Solved, violations: list[Violation]) -> list[list[Violation]]:
    """Group the violations of one kind that share an object, a statement or a component. Escapes stay apart.

    Each violation has *ties*, and two with a tie in common are in one group. A component is a set of constraints that
    share variables.
    """
    graph: rustworkx.PyGraph[Violation, None] = rustworkx.PyGraph()
    graph.add_nodes_from(violations)
    first: dict[Hashable, int] = {}
    for index, violation in enumerate(violations):
        reason = violation.reason
        ties: list[Hashable] = [violation.component, (reason.rule, violation.places[0], wording.subject(violation))]
        ties += alternatives_of(reason.symbol) if reason.rule in _ABOUT_ONE_OBJECT else ()
        holder_ends = reason.event.verb is Verb.FREE_HOLDER  # as for `p->name` at `free(p)`
        # The members that leak because a destructor is skipped belong with each other, whatever rule they break.
        if holder_ends and violation.is_leak and _is_sliced(solved, violation):
            ties.append(violation.places[0])
        # Breaking one rule at one statement is one mistake, but each of the function's own allocations is a separate
        # one, unless they all go with their holder.
        if holder_ends or (reason.symbol and reason.symbol.origin is not Origin.ALLOCATED):
            ties.append((reason.rule, violation.places[0]))
        # The members of one object that go wrong at one statement are mended together.
        if reason.symbol and reason.symbol.address and reason.symbol.address.steps:
            ties.append((reason.symbol.address.symbol, violation.places[0]))
        for tie in ties:
            sort = (violation.kind, violation.is_definite, _forgotten(solved, violation))
            graph.add_edge(index, first.setdefault((sort, tie), index), None)
    return [[violations[index] for index in sorted(group)] for group in rustworkx.connected_components(graph)]


def _is_sliced(solved: Solved, violation: Violation) -> bool:
    """Whether a violation is at a statement that frees an object as its base class."""
    at = violation.places[0]
    return any(reason.rule is Rule.WHOLE_OBJECT and reason.event.at == at for _, reason in solved.entries)


def _warning(solved: Solved, group: list[Violation], callees: Premises) -> Warning:
    """One warning for a group of violations. The earliest gives it its place and message."""
    source = {Note(at, wording.message(violation)): violation for violation in group for at in violation.places}
    # At one place, a skipped destructor comes first, since it causes the leaks there.
    notes = sorted(source, key=lambda note: (note.at, source[note].reason.rule is not Rule.WHOLE_OBJECT, note.message))
    lead, places = source[notes[0]], {note.at for note in notes}
    elsewhere = (note for violation in group for note in _related_notes(solved, violation) if note.at not in places)
    first_at: dict[Location, Note] = {}
    for related in elsewhere:
        first_at.setdefault(related.at, Note(related.at, related.message, is_aside=True))
    notes += sorted(first_at.values(), key=lambda note: note.at)
    origin = next((note for violation in (lead, *group) if (note := _origin(solved, violation))), None)
    explained = {note.at for note in (*notes, origin) if note}
    container = container_of(solved.frame, lead.reason)
    signatures = callees.behind(solved.frame, [violation.reason for violation in (lead, *group)])
    return Warning(
        kind=lead.kind,
        message=notes[0].message,
        at=notes[0].at,
        function=plain_name(solved.frame.function.name),
        origin=origin,
        at_exit=all(_is_at_exit(solved, violation) for violation in group),
        violations=tuple(notes),
        path=tuple(note for note in dict.fromkeys(_path(solved, lead)) if note.at not in explained),
        evidence=Evidence(
            container=container,
            signatures=signatures,
            constraints=conflict_of(solved, group, signatures),
            flow=flow_of(solved.frame, lead, origin, container),
        ),
    )


def _is_at_exit(solved: Solved, violation: Violation) -> bool:
    """Whether a violation is a leak in `main`, outside any loop, which happens once and so does little harm."""
    frame = solved.frame
    repeated = any(frame.flow.loops_of[block] for block in frame.ledger.edge_sets(violation.entry))
    return violation.is_leak and plain_name(frame.function.name) == "main" and not repeated


def _related_notes(solved: Solved, violation: Violation) -> Iterator[Note]:
    """The other statements at which a definite violation shows: inside a callee, or where the other release is."""
    reason, in_callee = violation.reason, violation.culprit.in_callee
    if not violation.is_definite:
        return
    # A callee has a statement to point at if it overwrites, acts on elements or releases. Other leaks are omissions.
    shows_inside = violation.culprit.verb is Verb.OVERWRITE or reason.rule in _ACTS_ON_ELEMENTS or not violation.is_leak
    if in_callee and shows_inside and solved.frame.knowledge.is_in_source(in_callee):
        yield Note(in_callee, wording.inside(violation))
    if violation.kind is Kind.DOUBLE_FREE:
        yield from _other_releases(solved, violation)


def _other_releases(solved: Solved, violation: Violation) -> Iterator[Note]:
    """The notes for the other half of a double free: the store that made a second owner, and where slots release.

    A slot that `always_owns` is like the pointer in a `unique_ptr`. A `modelled` one is like a `vector`'s elements.
    """
    reason = violation.reason
    stores = [event for event in reason.history if event.verb is Verb.STORE and event.slot]
    knowledge, owner = solved.frame.knowledge, stores[-1].slot if stores and reason.rule is Rule.BALANCE else None
    if owner and (owner.always_owns or owner in knowledge.releases.by_destructor):
        yield Note(stores[-1].at, wording.second_owner(stores[-1]))
    # The slots are those that the object went through, and the modelled ones that a conflicting constraint releases.
    components = solved.solution.component
    involved = (other for index, (_, other) in enumerate(solved.entries) if components[index] == violation.component)
    released = (other.event.slot for other in involved if other.rule is Rule.ELEMENTS_OWNED)
    slots = [reason.event.slot, reason.symbol and reason.symbol.slot, *(event.slot for event in reason.history)]
    slots += (slot for slot in released if slot and slot.modelled)
    for slot in {slot.find(): None for slot in slots if slot}:
        sites = sorted(at for at, _ in knowledge.releases.sites[slot])
        in_destructor = knowledge.releases.by_destructor.get(slot)
        # A plain field's destructor, or its only release, is likely the other one. Of the rest, a few are listed.
        few = len(sites) <= (MOST_RELEASE_NOTES if slot.modelled or slot.always_owns else 1)
        if in_destructor and not slot.always_owns:
            yield Note(in_destructor, wording.released_here(slot))
        elif few:
            yield from (Note(at, wording.released_here(slot)) for at in sites)


def _origin(solved: Solved, violation: Violation) -> Note | None:
    """The note that says where a violation's object was allocated, or else where one like it was.

    It tries the call that gave the object, the last reference added to it, an allocation that reaches its slot or a
    caller's slot for it, and a caller's allocation of the argument. `alternatives_of` gives what a symbol may be on
    each path.
    """
    reason = violation.reason
    slot, knowledge = slot_behind(reason), solved.frame.knowledge
    for source in alternatives_of(reason.symbol) if reason.rule in _ABOUT_ONE_OBJECT else ():
        if source.origin is Origin.BORROWED and slot and slot.intrusive and slot in knowledge.allocations.sites:
            continue  # a search only found it on the list that it was taken off
        if source.origin in (Origin.ALLOCATED, Origin.UNKNOWN, Origin.BORROWED):
            return (
                Note(source.allocated_at, wording.allocated_here("it", violation))
                if source.allocated_at
                else Note(source.at, wording.origin_of(source, violation))
            )
    if retained := [event for event in reason.history if event.verb is Verb.RETAIN]:
        return Note(retained[-1].at, wording.step(retained[-1]))
    slots: list[Slot | int] = [slot, *knowledge.allocations.instances[slot]] if slot else []
    for candidate in slots:
        if slot and (at := knowledge.allocations.sites.get(candidate)):
            return Note(at, wording.owned_by(slot, violation))
    is_about_type = reason.rule in (Rule.ELEMENT_TYPE, Rule.ELEMENTS_ADDED)
    # A container that borrows is given no allocation, but its elements have the same shape as their owner's.
    if slot and is_about_type and (owner := knowledge.allocations.by_shape.get(slot.target)):
        owning_slot, allocated_at = owner
        return Note(allocated_at, wording.owned_by(owning_slot, violation))
    path = reason.symbol.path if reason.symbol else None
    if path and not path.steps and (at := knowledge.allocations.arguments.get((solved.frame.function.name, path.root))):
        return Note(at, wording.allocated_here("a caller's argument", violation))
    return None


def _path(solved: Solved, violation: Violation) -> list[Note]:
    """The notes that explain a violation: earlier releases, where the object escaped, and why a slot seems to own."""
    reason, knowledge = violation.reason, solved.frame.knowledge
    earlier = transfers(reason) if reason.rule is Rule.BALANCE else reason.history
    sources = alternatives_of(reason.symbol)
    notes = [Note(source.at, wording.handed_back(source)) for source in sources if source.allocated_at]
    notes += [Note(event.at, wording.step(event)) for event in earlier]
    if reason.escape:
        notes.append(Note(reason.escape.at, wording.step(reason.escape)))
    slot = slot_behind(reason)
    if annotation := violation.breach or declared(solved.frame, slot):
        notes.append(annotation.note)
    elif slot and slot.name and solved.frame.owns(slot).constant and (release := knowledge.releases.first.get(slot)):
        notes.append(Note(release.at, wording.released_by(slot, release)))
    dropped = set(solved.solution.dropped)
    opposing = [
        entry.reason
        for index, entry in enumerate(solved.entries)
        if solved.solution.component[index] == violation.component and index not in dropped
        if entry.constraint.priority < Priority.FLOW  # from a spec, a field or a signature, not a mere join or guess
    ]
    kept = [note for other in opposing if (note := wording.opposing(other, violation.is_leak))]
    return notes + kept[:MOST_OPPOSING_NOTES]
