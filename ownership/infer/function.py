"""Analyse one function: generate its constraints, solve them, and read off its signature."""

from typing import NamedTuple

from ownership.infer.boundary.balances import close_balances
from ownership.infer.boundary.cases import cases
from ownership.infer.boundary.contents import element_effects
from ownership.infer.boundary.draft import Draft, Pending
from ownership.infer.boundary.outputs import describe_outputs
from ownership.infer.boundary.signature import signature_of
from ownership.infer.knowledge import Knowledge, Summary
from ownership.infer.skipping import TooComplexError
from ownership.infer.structure.inference import FunctionShapes
from ownership.infer.walk import lengths, releasing
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Entry
from ownership.infer.walk.walker import Walker
from ownership.solver.solve import Solution, solve

MOST_STATES = (16, 4, 1)
"""How many states may stay apart at one point. A function that runs out of budget is tried with the next.

Evidence about fields needs less precision, so gathering it starts at the second."""
BUDGET_PER_OPERATION = 30
LEAST_BUDGET = 40_000
"""The work, in states and their symbols, that one try may cost. The last may cost ten times as much."""


class Solved(NamedTuple):
    summary: Summary
    frame: Frame
    entries: list[Entry]
    solution: Solution


def analyse(knowledge: Knowledge, own: FunctionShapes) -> Solved:
    size = sum(len(block.operations) + 2 for block in own.function.blocks)
    budget = LEAST_BUDGET + BUDGET_PER_OPERATION * size
    for most in MOST_STATES if knowledge.is_final else MOST_STATES[1:]:
        frame = Frame(knowledge, own)
        try:
            exits = Walker(frame, most, budget if most > MOST_STATES[-1] else 10 * budget).run()
        except TooComplexError:
            continue
        drafts = [Draft(frame, case, number, exits) for number, case in enumerate(cases(frame, exits))]
        for draft in drafts:
            describe_outputs(draft)
            close_balances(draft)
            draft.effects += map(Pending, element_effects(frame, draft.case))
        lengths.require_no_loss(frame)
        releasing.require_families(frame)
        entries = frame.ledger.entries
        constraints = [entry.constraint for entry in entries]
        solution = solve(constraints)
        summary = Summary(
            signature_of(frame, drafts, constraints, solution),
            frozenset(frame.seen.stirred),
            frozenset(frame.seen.emptied),
        )
        frame.close()
        return Solved(summary, frame, entries, solution)
    raise TooComplexError("it has too many paths")
