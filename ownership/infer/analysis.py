"""Whole-program inference, step by step.

1. Infer structure: which pointers lead to containers, and which slots are shared.
2. Survey every function, callees first, as if no field owned. That finds the fields that might, and
   those that are reference counts or handles.
3. Analyse them again with the ownership of those fields left open, to gather evidence.
4. Decide all the fields together.
5. Analyse them with the fields fixed. The constraints that a function's solution drops are its violations.
6. Rank the violations, and group them into warnings.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from ownership.findings.claims import Suspect
from ownership.infer import fields, stated
from ownership.infer.beliefs import beliefs_of
from ownership.infer.boundary.spelling import as_written
from ownership.infer.diagnostics.blame import warnings_of
from ownership.infer.diagnostics.causes import by_cause
from ownership.infer.diagnostics.doubts.premises import reconsidered
from ownership.infer.diagnostics.evidence.signatures import Premises
from ownership.infer.diagnostics.listing import constraint_lines
from ownership.infer.diagnostics.violations import flagged_members, tagged_slots
from ownership.infer.function import Solved
from ownership.infer.knowledge import Decisions, Knowledge
from ownership.infer.structure.inference import Structure
from ownership.infer.sweep import Sweep
from ownership.ir.types import plain_name
from ownership.ir.units import Duty, Skipped
from ownership.isolation.errors import WorkerError
from ownership.program.beliefs import Beliefs
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.spec.vocabulary import Signature

SWEEPS = 3
MOST_BALLOTS = 3


@dataclass
class Inference:
    suspects: list[Suspect] = field(default_factory=list)
    beliefs: Beliefs = field(default_factory=Beliefs)
    signatures: dict[str, Signature] = field(default_factory=dict)
    owning: list[str] = field(default_factory=list)  # the fields and globals that own
    analysed: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    specified: list[str] = field(default_factory=list)  # have a body, which a spec stands in for
    unknown: list[str] = field(default_factory=list)  # are called, and have neither
    constraints: dict[str, list[str]] = field(default_factory=dict)
    knowledge: Knowledge | None = None  # for those that ask more of it than warnings


def infer(
    program: Program, graph: CallGraph, progress: Callable[[int, int], None] | None = None, explain: bool = False
) -> Inference:
    knowledge = Knowledge(Structure(program, graph))
    stated.learn(knowledge)
    sweep = Sweep(knowledge, lambda done: progress(done, SWEEPS * len(graph.callees)) if progress else None)
    sweep.run()
    for _ in range(MOST_BALLOTS):  # a field that might own can show that another might
        knowledge.candidates |= fields.candidates(knowledge)
        results = sweep.run()
        if knowledge.releases.keys() <= knowledge.candidates:
            break
        sweep.take_back()
    decisions, undecided = _election(results, knowledge)
    decisions = knowledge.decided = stated.over(decisions, knowledge)
    knowledge.optional |= {slot for solved in results for slot in flagged_members(solved)}
    knowledge.tagged = {slot for solved in results for slot in tagged_slots(solved)} | stated.tagged(knowledge)

    inference = Inference(unknown=sorted({plain_name(name) for name in graph.unknown}), knowledge=knowledge)
    results = sweep.run()
    knowledge.tagged |= {slot for solved in results for slot in tagged_slots(solved)}
    knowledge.final_families = {each for solved in results for each in solved.frame.seen.families}
    knowledge.final_families |= stated.families(knowledge)
    traced, premises = [], Premises(knowledge)
    for solved in results:
        function = solved.frame.function
        if not function.system:
            traced += warnings_of(solved, premises)
        if not function.system and function.duty is not Duty.DELETE:
            inference.analysed += 1
            inference.signatures[function.name] = as_written(solved.summary.signature, function, program.layout)
            if explain:
                inference.constraints[function.name] = constraint_lines(solved)
    inference.suspects = by_cause(list(reconsidered(traced, graph.called)), knowledge)
    inference.beliefs = beliefs_of(results)
    skipped = (*sweep.skipped.values(), *undecided)
    inference.skipped = [each for each in skipped if not program.functions[each.name].system]
    inference.specified = [name for name, body in program.functions.items() if not body.system and program.spec(name)]
    owning = (slot for slot in knowledge.structure.shapes.named.values() if slot.find().variable in decisions.owning)
    inference.owning = sorted({slot.label if slot.direct else f"each element of {slot.label}" for slot in owning})
    return inference


def _election(results: list[Solved], knowledge: Knowledge) -> tuple[Decisions, list[Skipped]]:
    """Should the solver fail, what goes into a field escapes, and the functions that had a say are listed."""
    ballots = list(map(fields.votes, results))
    try:
        return fields.decide(ballots, knowledge.rings | knowledge.shared, fields.rival_lists(knowledge)), []
    except WorkerError as error:
        slots = frozenset(variable for ballot in ballots for equation, _ in ballot for variable, _ in equation.terms)
        voters = (solved.frame.function for solved, ballot in zip(results, ballots, strict=True) if ballot)
        reason = f"the solver {error} while deciding which fields own"
        return Decisions(frozenset(), frozenset(), slots), [Skipped(each.name, each.at, reason) for each in voters]
