"""Analyse one function: generate its constraints, solve them, and read off its signature."""

from contextlib import suppress
from typing import NamedTuple

from ownership.infer.boundary.balances import close_balances
from ownership.infer.boundary.cases import cases
from ownership.infer.boundary.contents import element_effects
from ownership.infer.boundary.draft import Draft, Pending
from ownership.infer.boundary.outputs import describe_outputs
from ownership.infer.boundary.queues import describe_lists
from ownership.infer.boundary.signature import Boundary, signature_of
from ownership.infer.knowledge import Knowledge
from ownership.infer.limits import BUDGET_PER_OPERATION, LAST_BUDGET_FACTOR, LEAST_BUDGET, STATE_LIMITS
from ownership.infer.structure.inference import FunctionShapes
from ownership.infer.structure.shapes import Slot
from ownership.infer.summary import Objection, Summary
from ownership.infer.walk.calls import hazards, releasing
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Entry, Priority
from ownership.infer.walk.memory import elements, lengths, references
from ownership.infer.walk.walker import Exit, Walker
from ownership.program.skipping import TooComplexError
from ownership.solver.linear import Constraint
from ownership.solver.solve import Solution, solve
from ownership.spec.vocabulary import Escape


class Solved(NamedTuple):
    summary: Summary
    frame: Frame
    entries: list[Entry]
    solution: Solution
    remainders: dict[int, int]  # for each violated entry, by how much


def analyse(knowledge: Knowledge, own: FunctionShapes) -> Solved:
    frame, exits = _walk(knowledge, own)
    drafts = [Draft(frame, case, number, exits) for number, case in enumerate(cases(frame, exits))]
    for draft in drafts:
        frame.ledger.way = draft.trails
        describe_outputs(draft)
        describe_lists(draft)
        close_balances(draft)
        frame.ledger.way = draft.trails
        draft.effects += map(Pending, element_effects(frame, draft.case))
    for draft in drafts:
        draft.effects += (Pending(Escape(path)) for path in sorted(frame.seen.outputs.partly_drained, key=repr))
    frame.ledger.way = {}
    lengths.require_no_loss(frame)
    elements.note_optional(frame)
    references.require_last_released(frame)
    releasing.require_families(frame)

    entries = frame.ledger.entries.copy()
    constraints = [entry.constraint for entry in entries]
    solution = solve(constraints)
    boundary, seen = Boundary(frame, drafts, constraints, solution), frame.seen
    signature = signature_of(frame, drafts, boundary)
    signature = frame.contract.over(signature) if frame.contract else signature
    shrunk = frozenset(name for slot in seen.elements.removed_from if (name := own.scheme.name_of(slot)))
    remainders = _remainders(constraints, solution, boundary)
    leaks = (index for index, remainder in remainders.items() if remainder > 0)
    deferred = {index: each for index in leaks if (each := hazards.left_to_callers(frame, entries[index].reason))}
    summary = Summary(
        signature,
        stirred=_known_abroad(frame, seen.writes.modified),
        emptied=frozenset(seen.releases.freed_records),
        allocations=seen.outputs.allocations,
        shrunk=shrunk,
        objections=_objections(frame, entries, solution),
        hazards=tuple({dropped.slot: dropped for dropped in deferred.values()}.values()),
        sites=seen.releases.sites,
        typed=frozenset(seen.outputs.typed),
        shared=seen.outputs.sharing,
        picks=seen.releases.from_copy and bool(own.scheme.names),
        unlinked=_known_abroad(frame, seen.lists.unlinked),
    )
    violated = {index: remainder for index, remainder in remainders.items() if index not in deferred}
    return Solved(summary, frame, entries, solution, violated)


def _walk(knowledge: Knowledge, own: FunctionShapes) -> tuple[Frame, list[Exit]]:
    budget = LEAST_BUDGET + BUDGET_PER_OPERATION * sum(len(block.operations) + 2 for block in own.function.blocks)
    for most in STATE_LIMITS if knowledge.fields.stage.decided else STATE_LIMITS[1:]:
        frame = Frame(knowledge, own)
        with suppress(TooComplexError):
            exits = Walker(frame, most, budget if most > STATE_LIMITS[-1] else LAST_BUDGET_FACTOR * budget).run()
            if frame.most_apart > STATE_LIMITS[1]:
                knowledge.fields.depend_on_stage()
            return frame, exits
        knowledge.fields.depend_on_stage()
    raise TooComplexError("it has too many paths")


def _known_abroad(frame: Frame, slots: set[Slot]) -> frozenset[Slot]:
    """Those that a caller has too."""
    numbered, generic = frame.shapes.slot_numbered, frame.scheme.names
    return frozenset([each for each in slots if each in generic or (each.name and numbered(each.variable) is each)])


def _objections(frame: Frame, entries: list[Entry], solution: Solution) -> dict[str, Objection]:
    names = {slot.variable: name for slot, name in frame.scheme.names.items() if slot.listed}
    found: dict[str, Objection] = {}
    for (expression, priority, _), reason in entries:
        for variable, factor in expression.terms if priority < Priority.UNKNOWN else ():
            if (
                variable in names
                and not solution.values[variable]
                and len(expression.terms) == 1
                and not expression.constant
            ):
                found.setdefault(names[variable], Objection(factor > 0, reason.event.inner or reason.event.at))
    return found


def _remainders(constraints: list[Constraint], solution: Solution, boundary: Boundary) -> dict[int, int]:
    """The dropped constraints, and the guesses that a caller could break, since no signature passes a guess on."""
    remainders = {}
    for index, (expression, priority, _) in enumerate(constraints):
        remainder = expression.value(solution.values)
        if not remainder and priority == Priority.UNKNOWN:
            flips = (
                factor * (1 - 2 * solution.values[each]) for each, factor in expression.terms if boundary.is_open(each)
            )
            remainder = next(flips, 0)
        if remainder:
            remainders[index] = remainder
    return remainders
