"""Whole-program inference, step by step.

1. Infer structure: which pointers lead to containers, and which slots are shared.
2. Survey every function, callees first, as if no field owned. That finds the fields that might, and
   those that are reference counts or handles.
3. Analyse them again with the ownership of those fields left open, to gather evidence.
4. Decide all the fields together.
5. Analyse them with the fields fixed. The constraints that a function's solution drops are its violations.
6. Tell definite violations from escapes by all that is then known, and group them into warnings.

A step repeats a function's analysis only if something that it read has changed.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap

from ownership.findings.beliefs import Belief, Provenance, Topic
from ownership.findings.claims import Suspect
from ownership.infer import fields, stated
from ownership.infer.boundary.spelling import as_written
from ownership.infer.decisions import Decisions
from ownership.infer.diagnostics.causes import by_cause
from ownership.infer.export.holdings import Holdings
from ownership.infer.inferrer import Inferrer, Report
from ownership.infer.limits import MOST_EVIDENCE_SWEEPS
from ownership.infer.sweep import sweep, visit
from ownership.ir.types import plain_name
from ownership.ir.units import Duty, Skipped
from ownership.isolation.errors import WorkerError
from ownership.program.beliefs import Beliefs
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.program.retention import Retention
from ownership.schedule.resources import Resources
from ownership.schedule.runner import Runner
from ownership.schedule.waves import Meter
from ownership.spec.vocabulary import Signature

SWEEPS = 3  # the least that a run makes, for the progress meter


@dataclass
class Inference:
    inferrer: Inferrer  # for exporting a library's interface, and for checking specs against bodies
    suspects: list[Suspect]
    provenance: Provenance
    beliefs: Beliefs
    analysed: list[str]  # the functions of the program's own source that were analysed
    skipped: list[Skipped]
    specified: list[str]  # the functions that have a body, for which a spec was used instead
    unknown: list[str]  # the functions that are called, and have neither a body nor a spec
    evidence: list[fields.FieldEvidence]  # from which the fields were decided
    constraints: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def signatures(self) -> dict[str, Signature]:
        program, inferred = self.inferrer.program, self.beliefs.signatures
        return {name: as_written(inferred[name], program.functions[name], program.layout) for name in self.analysed}

    @cached_property
    def holdings(self) -> Holdings:
        return Holdings(self.inferrer.knowledge, _reports(self.inferrer), self.evidence)

    @cached_property
    def owning(self) -> list[str]:
        """The fields and globals that own."""
        knowledge = self.inferrer.knowledge
        variables = knowledge.fields.decisions.owning
        slots = (slot for slot in knowledge.structure.shapes.named.values() if slot.find().variable in variables)
        return sorted({slot.label if slot.direct else f"each element of {slot.label}" for slot in slots})


def infer(
    program: Program,
    graph: CallGraph,
    resources: Resources,
    progress: Callable[[int, int], None],
    explain: bool = False,
) -> Inference:
    """Run the steps above. `explain` keeps each function's constraints as text."""
    inferrer = Inferrer(program, graph, explain)
    knowledge, meter = inferrer.knowledge, Meter(progress, SWEEPS * len(graph.callees))
    with Runner(inferrer, resources) as runner:
        _gather_evidence(inferrer, runner, meter)
        evidence = [each for report in _reports(inferrer).values() for each in report.field_evidence]
        undecided = _decide_fields(inferrer)
        sweep(knowledge, runner, meter.advance)
        reports = _reports(inferrer)
        _record_sweep(inferrer, reports)
        # Escapes depend on what that sweep recorded, so the functions with violations are analysed again.
        visit(knowledge, runner, [name for name, report in reports.items() if report.has_violations])
    reports = _reports(inferrer)
    in_source = [name for name in reports if not program.functions[name].system]
    # The front end wrote the code for `delete`.
    analysed = [name for name in in_source if program.functions[name].duty is not Duty.DELETE]
    warnings = [finding for name in in_source for finding in reports[name].warnings]
    skipped = (*knowledge.structure.skipped.values(), *runner.skipped.values(), *undecided)
    return Inference(
        inferrer,
        suspects=by_cause(warnings, knowledge),
        provenance=_provenance({name: reports[name] for name in in_source}, program, graph),
        beliefs=_beliefs(inferrer, reports),
        analysed=analysed,
        skipped=[skip for skip in skipped if not program.functions[skip.name].system],
        specified=[name for name, body in program.functions.items() if not body.system and program.spec(name)],
        unknown=sorted({plain_name(name) for name in graph.unknown}),
        evidence=evidence,
        constraints={name: reports[name].constraints for name in analysed if explain},
    )


def _gather_evidence(inferrer: Inferrer, runner: Runner, meter: Meter) -> None:
    """Sweep once with no field owning, and then with the candidates left open, until they stop growing."""
    knowledge = inferrer.knowledge
    sweep(knowledge, runner, meter.advance)
    for repeat in range(MOST_EVIDENCE_SWEEPS):  # a field that might own can show that another might
        meter.expected += len(knowledge.structure.graph.callees) if repeat else 0
        knowledge.fields.advance(candidates=knowledge.fields.stage.candidates | fields.candidates(knowledge))
        sweep(knowledge, runner, meter.advance)
        if knowledge.fields.stage.candidates.issuperset(knowledge.releases.first.posted_keys()):
            break


def _decide_fields(inferrer: Inferrer) -> list[Skipped]:
    """Decide which fields own. If the solver fails, they all escape, and their users are returned as skipped."""
    knowledge, functions, reports = inferrer.knowledge, inferrer.program.functions, _reports(inferrer)
    evidence = {name: report.field_evidence for name, report in reports.items() if report.field_evidence}
    try:
        decisions, undecided = fields.decide(list(evidence.values()), knowledge), []
    except WorkerError as error:
        equations = (equation for items in evidence.values() for equation, _ in items)
        slots = frozenset(variable for equation in equations for variable, _ in equation.terms)
        reason = f"the solver {error} while deciding which fields own"
        decisions = Decisions(unmanaged=slots)
        undecided = [Skipped(name, functions[name].at, reason) for name in evidence]
    knowledge.fields.advance(decided=stated.with_stated(decisions, knowledge))
    # Where a destructor releases a member on only one side of a test, a flag in the object says whether it owns.
    destructors = (report for name, report in reports.items() if functions[name].duty is Duty.DESTROY)
    knowledge.traits.optional.update(slot for report in destructors for slot in report.tagged)
    _record_sweep(inferrer, reports)
    return undecided


def _record_sweep(inferrer: Inferrer, reports: dict[str, Report]) -> None:
    """Record what only a whole sweep can tell: which slots own only if a flag says so, and each slot's families."""
    knowledge = inferrer.knowledge
    tagged = (slot for report in reports.values() for slot in report.tagged)
    knowledge.traits.tagged.update([*stated.tagged_slots(knowledge), *tagged])
    families = (pair for report in reports.values() for pair in report.families)
    knowledge.fields.advance(families=frozenset([*stated.slot_families(knowledge), *families]))


def _reports(inferrer: Inferrer) -> dict[str, Report]:
    """The report of every function that was not skipped, callees first."""
    knowledge = inferrer.knowledge
    names = (name for group in knowledge.structure.graph.groups for name in group if name in knowledge.summaries)
    return dict(inferrer.reports.items(names))


def _provenance(reports: dict[str, Report], program: Program, graph: CallGraph) -> Provenance:
    """The instances of a template count as one function, since they repeat one piece of source."""
    agreeing = {(plain_name(name), belief) for name, report in reports.items() for belief in report.borne_out}
    grounds: dict[str, list[Belief]] = defaultdict(list)
    for name, report in reports.items():
        grounds[plain_name(name)] += report.grounds
    return Provenance(Counter(belief for _, belief in agreeing), dict(grounds), _evident(reports, program, graph))


def _evident(reports: dict[str, Report], program: Program, graph: CallGraph) -> frozenset[Belief]:
    """The beliefs that hold whichever slots own, such as that a wrapper of `malloc` gives its result."""
    found: dict[Belief, bool] = {}
    retention = Retention(program, graph)

    def may_keep(callee: str, position: int) -> bool:
        """An object's own methods do not count, nor does a constructor, which as a rule makes a view of it."""
        if callee not in reports:
            return bool(callee)
        duty = program.functions[callee].duty
        return (
            duty is not Duty.CONSTRUCT and (duty is Duty.NONE or position > 0) and retention.may_keep(callee, position)
        )

    for name, report in reports.items():  # callees come first
        for topic, is_shown in report.shown.items():
            belief, grounds = Belief(topic, plain_name(name)), (each for each in report.grounds if each.topic is topic)
            is_shown &= found.get(belief, True) and all(map(found.get, grounds))  # overloads share a name
            found[belief] = is_shown and not (topic is Topic.GIVES and any(starmap(may_keep, report.borrowers)))
    return frozenset(belief for belief, is_evident in found.items() if is_evident)


def _beliefs(inferrer: Inferrer, reports: dict[str, Report]) -> Beliefs:
    knowledge = inferrer.knowledge
    return Beliefs(
        signatures={name: each.signature for name, each in knowledge.summaries.items(reports)},
        handovers={at for each in reports.values() for at in each.handovers},
        doubted={name for name, each in reports.items() if each.is_doubted},
    )
