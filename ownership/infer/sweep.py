"""A *sweep* is one pass that analyses every function of the program, callees before callers."""

from collections.abc import Callable, Iterator
from functools import partial

from msgspec.structs import replace

from ownership.infer import limits
from ownership.infer.knowledge import Knowledge
from ownership.infer.summary import Summary
from ownership.ir.units import Duty
from ownership.schedule.runner import Runner
from ownership.schedule.waves import bottom_up, in_levels
from ownership.spec.vocabulary import Outcome


def sweep(knowledge: Knowledge, runner: Runner, advance: Callable[[int], None]) -> None:
    for wave in bottom_up(knowledge.structure.graph, partial(_batches, knowledge), advance):
        visit(knowledge, runner, wave)


def visit(knowledge: Knowledge, runner: Runner, names: list[str]) -> None:
    """Analyse these functions once. One that is skipped loses its summary, and so is unknown to its callers."""
    runner.run(names)
    for name in names:
        if name in runner.skipped:
            knowledge.summaries[name] = None


def _batches(knowledge: Knowledge, group: list[str]) -> Iterator[list[str]]:
    """The batches in which to analyse a group of functions that call each other, or a single function."""
    structure = knowledge.structure
    group = [name for name in group if name not in structure.skipped]
    if not structure.graph.recursive.isdisjoint(group):
        return _fixpoint(knowledge, group)
    return iter([group])


def _fixpoint(knowledge: Knowledge, group: list[str]) -> Iterator[list[str]]:
    """Yield batches of mutually recursive functions until their summaries settle. They start as never returning."""
    structure, summaries = knowledge.structure, knowledge.summaries
    callers: dict[str, list[str]] = {name: [] for name in group}
    # A huge group is too costly to settle in one sweep, so it goes on from the summaries of the last.
    resumes = len(group) >= limits.HUGE_GROUP and any(name in summaries for name in group)
    for name in group:
        if not resumes:
            # `delete` has no test for null in the IR, so a destructor's recursion may have no base case.
            outcomes = (Outcome(),) if structure.program.functions[name].duty is Duty.DESTROY else ()
            summaries[name] = Summary(replace(structure.functions[name].signature, outcomes=outcomes))
        for callee in callers.keys() & structure.graph.callees[name]:
            callers[callee].append(name)
    large = {name for name in group if len(structure.program.functions[name].blocks) > limits.LARGE_FUNCTION}
    visits = dict.fromkeys(group, 0)
    stale = set(group)
    # Until the fields are decided a sweep only gathers field evidence, which needs less precision.
    is_thorough = knowledge.fields.are_decided or len(group) < limits.LARGE_GROUP
    limit = limits.MOST_VISITS if is_thorough else limits.LARGE_GROUP_VISITS
    limit = 1 if len(group) >= limits.HUGE_GROUP else limit
    while pending := [name for name in group if name in stale and visits[name] < limit]:
        # A large function waits for the small ones to settle, so that it is seldom analysed again.
        for level in in_levels(structure.graph, [name for name in pending if name not in large] or pending):
            stale.difference_update(level)
            before = {name: summaries.get(name) for name in level}
            yield level
            for name in level:
                summary = summaries.get(name)
                cost = limits.LARGE_VISIT_COST if name in large else 1
                # A visit is free while the function seems never to return. One that was skipped gets no more visits.
                visits[name] += bool(summary.signature.outcomes) * cost if summary else limit
                if summary != before[name]:
                    stale.update(callers[name])
