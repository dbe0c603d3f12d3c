"""Analyse one function: generate its constraints, solve them, and read off its signature."""

from contextlib import suppress
from typing import NamedTuple

from ownership.infer.boundary.balances import close_balances
from ownership.infer.boundary.cases import cases
from ownership.infer.boundary.contents import element_effects
from ownership.infer.boundary.intrusive_lists import describe_lists
from ownership.infer.boundary.outcome import OutcomeBuilder, PendingEffect
from ownership.infer.boundary.outputs import describe_outputs
from ownership.infer.boundary.signature import Boundary, signature_of
from ownership.infer.boundary.unread import weaken_never_filled
from ownership.infer.knowledge import Knowledge
from ownership.infer.limits import BUDGET_PER_OPERATION, LAST_BUDGET_FACTOR, LEAST_BUDGET, STATE_LIMITS
from ownership.infer.structure.inference import FunctionShapes
from ownership.infer.structure.shapes import Slot
from ownership.infer.summary import BorrowReason, Summary
from ownership.infer.walk.calls import caller_checks, releasing
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Entry, Priority
from ownership.infer.walk.memory import lengths, refcounts, removal
from ownership.infer.walk.walker import Exit, Walker
from ownership.program.skipping import TooComplexError
from ownership.solver.linear import Constraint
from ownership.solver.solve import Solution, solve
from ownership.spec.assumptions import amended
from ownership.spec.vocabulary import Escape


class Solved(NamedTuple):
    """One function after its walk, with its constraints and their solution."""

    summary: Summary
    frame: Frame
    entries: list[Entry]
    solution: Solution
    remainders: dict[int, int]  # the value of each violated constraint, by its index in `entries`


def analyse(knowledge: Knowledge, function_shapes: FunctionShapes) -> Solved:
    """Walk a function, solve its constraints and summarise it. Raises `TooComplexError` if no walk fits the budget.

    Each case of its exits becomes an outcome, and `frame.seen` is what it does on any path. A leak that only callers
    can judge, such as a destructor's of a container that may be empty, is *deferred* to them.
    """
    frame, exits = _walk(knowledge, function_shapes)
    builders = [OutcomeBuilder(frame, case, number, exits) for number, case in enumerate(cases(frame, exits))]
    for builder in builders:
        frame.ledger.current_edges = builder.edge_sets
        describe_outputs(builder)
        describe_lists(builder)
        close_balances(builder)
        frame.ledger.current_edges = builder.edge_sets
        builder.effects += map(PendingEffect, element_effects(frame, builder.case))
    for builder in builders:
        builder.effects += (PendingEffect(Escape(path)) for path in sorted(frame.seen.outputs.partly_drained, key=repr))
    frame.ledger.current_edges = {}
    lengths.require_no_loss(frame)
    removal.note_optional(frame)
    refcounts.require_last_released(frame)
    releasing.require_families(frame)

    entries = [weaken_never_filled(frame, entry) for entry in frame.ledger.entries]
    constraints = [entry.constraint for entry in entries]
    solution = solve(constraints)
    boundary, seen = Boundary(frame, builders, constraints, solution), frame.seen
    signature = signature_of(frame, builders, boundary)
    signature = frame.contract.over(signature) if frame.contract else signature
    signature = amended(signature, frame.program.assumed.of.get(frame.function.name, {}))
    removed_from = frozenset(name for slot in seen.elements.removed_from if (name := frame.scheme.name_of(slot)))
    remainders = _remainders(constraints, solution, boundary)
    leaks = (index for index, remainder in remainders.items() if remainder > 0)
    checks = {index: caller_checks.left_to_callers(frame, entries[index].reason) for index in leaks}
    deferred = {index: check for index, check in checks.items() if check}
    summary = Summary(
        signature,
        modified=_visible_to_callers(frame, seen.writes.modified),
        freed_records=frozenset(seen.releases.freed_records),
        allocations=seen.outputs.allocations,
        removed_from=removed_from,
        borrow_reasons=_borrow_reasons(frame, entries, solution),
        dropped_elements=tuple({dropped.slot: dropped for dropped in deferred.values()}.values()),
        sites=seen.releases.sites,
        typed_outputs=frozenset(seen.outputs.typed),
        sharing=seen.outputs.sharing,
        releases_from_copy=seen.releases.from_copy and bool(frame.scheme.names),
        unlinked=_visible_to_callers(frame, seen.lists.unlinked),
    )
    violated = {index: remainder for index, remainder in remainders.items() if index not in deferred}
    return Solved(summary, frame, entries, solution, violated)


def _walk(knowledge: Knowledge, function_shapes: FunctionShapes) -> tuple[Frame, list[Exit]]:
    """Walk the function, and again with fewer states whenever it exceeds its budget."""
    size = sum(len(block.operations) + 2 for block in function_shapes.function.blocks)
    budget = LEAST_BUDGET + BUDGET_PER_OPERATION * size
    for limit in STATE_LIMITS if knowledge.fields.stage.decided else STATE_LIMITS[1:]:
        frame = Frame(knowledge, function_shapes)
        with suppress(TooComplexError):
            exits = Walker(frame, limit, budget if limit > STATE_LIMITS[-1] else LAST_BUDGET_FACTOR * budget).run()
            # The first limit is used only once fields are decided, so a walk that it would change is redone then.
            if frame.states_needed > STATE_LIMITS[1]:
                knowledge.fields.depend_on_stage()
            return frame, exits
        knowledge.fields.depend_on_stage()
    raise TooComplexError("it has too many paths")


def _visible_to_callers(frame: Frame, slots: set[Slot]) -> frozenset[Slot]:
    """The `slots` that callers can name: those of the signature's type variables, and the program-wide ones."""
    numbered, generic = frame.shapes.slot_numbered, frame.scheme.names
    return frozenset([slot for slot in slots if slot in generic or (slot.name and numbered(slot.variable) is slot)])


def _borrow_reasons(frame: Frame, entries: list[Entry], solution: Solution) -> dict[str, BorrowReason]:
    """For each type variable of a container like `std::vector` that borrows, the first constraint that forces that."""
    names = {slot.variable: name for slot, name in frame.scheme.names.items() if slot.modelled}
    found: dict[str, BorrowReason] = {}
    for (expression, priority, _), reason in entries:
        if priority < Priority.UNKNOWN and len(expression.terms) == 1 and not expression.constant:
            [(variable, factor)] = expression.terms
            if variable in names and not solution.values[variable]:
                found.setdefault(names[variable], BorrowReason(factor > 0, reason.event.in_callee or reason.event.at))
    return found


def _remainders(constraints: list[Constraint], solution: Solution, boundary: Boundary) -> dict[int, int]:
    """The value of each violated constraint. A guess counts as violated if some caller's choice would break it."""
    remainders = {}
    for index, (expression, priority, _) in enumerate(constraints):
        remainder = expression.value(solution.values)
        if not remainder and priority == Priority.UNKNOWN:
            open_terms = ((variable, factor) for variable, factor in expression.terms if boundary.is_open(variable))
            # What flipping each would add.
            flips = (factor * (1 - 2 * solution.values[variable]) for variable, factor in open_terms)
            remainder = next(flips, 0)
        if remainder:
            remainders[index] = remainder
    return remainders
