"""Overriders of one virtual function that disagree about ownership. No caller can be right for all of them."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from ownership.infer.knowledge import Knowledge
from ownership.ir.types import Field
from ownership.ir.units import Function
from ownership.program.hierarchy import class_of, thunk_name
from ownership.spec.vocabulary import RESULT, RETURN, Escape, New, Outcome, Path, Set, Take
from ownership.symbolic.ranges import ALL, Range


class Dispute(NamedTuple):
    method: str  # the one that they override
    position: int  # of the parameter, or RETURN
    owner: Function  # takes the argument, or gives its result away
    lender: Function  # only borrows the argument, or only lends its result


def disputes(knowledge: Knowledge) -> Iterator[Dispute]:
    """One dispute for each virtual function and each parameter, or result, that its overriders disagree about."""
    program = knowledge.structure.program
    # Each is compared under the function that it overrides.
    inner = {name for names in program.hierarchy.overriders.values() for name in names}
    for method, names in program.hierarchy.overriders.items():
        summaries = ((name, knowledge.summaries.get(thunk_name(name))) for name in (method, *names))
        outcomes = {name: summary.signature.outcomes for name, summary in summaries if summary}
        bodies = [program.functions[name] for name in outcomes]
        if method in inner or len(bodies) < 2:
            continue
        for position in (RETURN, *range(1, len(bodies[0].parameters))):  # parameter 0 is `this`
            for owner, lender in permutations(bodies, 2):
                if disagree(outcomes[owner.name], outcomes[lender.name], position):
                    yield Dispute(method, position, owner, lender)
                    break


def may_hand_over(dispute: Dispute, knowledge: Knowledge) -> bool:
    """Whether the lender returns a member that is given new objects and never released. Its callers may own those."""
    summary, shapes = knowledge.summaries.get(dispute.lender.name), knowledge.structure.shapes
    sets = (effect for effect in summary.effects if isinstance(effect, Set)) if summary else ()
    results = (each.source for each in sets if each.target == RESULT and isinstance(each.source, Path))
    members = [step.name for path in results for step in path.steps[:1] if isinstance(step, Field)]
    names = (f"${record}.{name}" for record in shapes.layout.lineage(class_of(dispute.lender)) for name in members)
    slots = [slot.find() for slot in map(shapes.named.get, names) if slot and dispute.position == RETURN]
    return any(slot in knowledge.allocations.sites and slot not in knowledge.releases.first for slot in slots)


def disagree(owner: tuple[Outcome, ...], lender: tuple[Outcome, ...], position: int) -> bool:
    """Whether ownership moves in an outcome of `owner` and not in one of `lender` that has the same result."""
    moving = (outcome for outcome in owner if _moves(outcome, position))
    return any(_look_alike(one, other) and _lends(other, position) for one in moving for other in lender)


def _moves(outcome: Outcome, position: int) -> bool:
    """Whether an outcome surely takes the argument at `position`, or for RETURN gives its result away.

    `New` is a pointer that the caller has not seen. A `share` of True or False says that ownership surely does or does
    not move, and any other that it may.
    """
    if position != RETURN:
        takes = (effect for effect in outcome.effects if isinstance(effect, Take))
        return any(take.path == Path(position) and take.share is True for take in takes)
    results = (effect.source for effect in outcome.effects if isinstance(effect, Set) and effect.target == RESULT)
    return any(isinstance(source, New) and source.share is True for source in results)


def _lends(outcome: Outcome, position: int) -> bool:
    """Whether an outcome surely only borrows the argument at `position`, or for RETURN only lends its result.

    An outcome that tests the argument, or returns only null, may just have had nothing to move.
    """
    if position != RETURN:
        unsure = any(isinstance(effect, (Take, Escape)) and effect.path == Path(position) for effect in outcome.effects)
        return not unsure and all(test.left != Path(position) for test in outcome.guard)
    results = [effect.source for effect in outcome.effects if isinstance(effect, Set) and effect.target == RESULT]
    given = any(isinstance(source, New) and source.share is not False for source in results)
    return not given and _result_range(outcome).where("!=", 0) is not None


def _look_alike(one: Outcome, other: Outcome) -> bool:
    """Whether two outcomes can have the same result, so that a caller cannot tell them apart."""
    first, second = _result_range(one), _result_range(other)
    low, high = max(first.low, second.low), min(first.high, second.high)
    shared = low < high or (low == high and first.has(int(low)) and second.has(int(low)))
    return one.throws == other.throws and shared


def _result_range(outcome: Outcome) -> Range:
    known = ALL
    for test in outcome.guard:
        if test.left == RESULT and isinstance(test.right, int):
            known = known.where(test.comparison, test.right) or known
    return known
