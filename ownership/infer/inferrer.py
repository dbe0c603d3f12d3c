"""Inference as a task: analyse one function, and keep no more than its callers and the rest of the run need."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from msgspec import Struct

from ownership.findings.beliefs import Belief, Topic
from ownership.infer import fields, stated
from ownership.infer.diagnostics.beliefs import Reliance
from ownership.infer.diagnostics.blame import warnings_of
from ownership.infer.diagnostics.causes import FunctionWarning
from ownership.infer.diagnostics.evidence.signatures import Premises
from ownership.infer.diagnostics.listing import constraint_lines
from ownership.infer.diagnostics.violations import Violation, tagged_slots, violations_of
from ownership.infer.function import Solved, analyse
from ownership.infer.knowledge import Knowledge
from ownership.infer.lending import Loan, loans_in
from ownership.infer.structure import outline, variables
from ownership.infer.structure.inference import Structure
from ownership.infer.walk.ledger import Rule
from ownership.ir.types import Location
from ownership.ir.units import Function
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.packing import Typed
from ownership.schedule.tables import Latest
from ownership.schedule.tasks import Analysis


class Report(Struct, array_like=True):
    """What the rest of the run needs from the analysis of one function, besides its summary."""

    field_evidence: list[fields.FieldEvidence]
    families: list[tuple[int, str]]  # the families of the allocations that it puts in each slot
    tagged: list[int]  # the slots that it releases on only one side of a test
    handovers: list[Location]  # its stores into a slot that owns
    loans: list[Loan]
    passed_to_unread: list[str]
    has_violations: bool
    borne_out: list[Belief]  # the beliefs behind the objects that it gets right
    grounds: list[Belief]  # those behind its signature
    shown: dict[Topic, bool]  # whether its own code shows what is believed of it
    borrowers: list[tuple[str, int]]  # the callees, and their parameters, that see its new outputs
    is_doubted: bool  # it does not keep to its signature on every path
    warnings: list[FunctionWarning]  # once the fields are decided
    constraints: list[str]  # if they are to be explained


class Inferrer(Analysis):
    def __init__(self, program: Program, graph: CallGraph | None = None, explain: bool = False) -> None:
        self.knowledge = Knowledge(Structure(program, graph or CallGraph(program)))
        self.program, self.store, self.facts = program, self.knowledge.store, self.knowledge.facts
        self.reports: Latest[str, Report] = Latest(self.store, Typed(Report))
        self._premises, self._explain = Premises(self.knowledge), explain
        stated.learn(self.knowledge)

    def work(self, function: Function) -> None:
        structure = self.knowledge.structure
        with structure.shapes.temporary_changes():
            solved = analyse(self.knowledge, structure.functions[function.name])
            self.knowledge.summaries[function.name] = solved.summary
            self.reports[function.name] = self._report(solved)

    def grounds(self) -> object:
        """What every task depends on besides the result store, so that the cache can tell when it changes."""
        return self._explain, outline.of_named(self.knowledge.structure.shapes)

    def recipe(self) -> Callable[[], Analysis]:
        return partial(Inferrer, self.program, None, self._explain)

    def _report(self, solved: Solved) -> Report:
        seen, violations, values = solved.frame.seen, violations_of(solved), defaultdict(int, solved.solution.values)
        is_reported = violations and not solved.frame.function.system and self.knowledge.fields.are_decided
        reliance = Reliance(solved.frame)
        return Report(
            fields.evidence_in(solved),
            sorted((slot.variable, family) for slot, family in seen.writes.families if slot.name),
            sorted(filter(variables.is_permanent, (slot.variable for slot in tagged_slots(violations)))),
            sorted({at for at, amount in seen.stores if amount.value(values) < 0}),
            list(loans_in(solved, violations)),
            sorted(seen.uses.passed_to_unread),
            bool(solved.remainders),
            reliance.borne_out(each.reason for each in violations),
            reliance.grounds(),
            reliance.shown(each.reason for each in violations),
            reliance.borrowers(),
            any(each.reason.symbol and each.reason.symbol.path for each in violations if _undermines_signature(each)),
            warnings_of(solved, violations, self._premises, reliance) if is_reported else [],
            constraint_lines(solved) if self._explain else [],
        )


def _undermines_signature(violation: Violation) -> bool:
    """Whether a violation is definite, is a release that a flag decides, or leaves a released element in place."""
    return violation.is_definite or violation.excused or violation.reason.rule is Rule.SLOT_REMOVED
