"""The evidence for one group of violations."""

from ownership.findings.evidence import Evidence
from ownership.findings.warning import Note
from ownership.infer.diagnostics.evidence.conflict import conflict_of
from ownership.infer.diagnostics.evidence.flow import container_of, flow_of
from ownership.infer.diagnostics.evidence.signatures import Premises
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.function import Solved


def evidence_of(
    solved: Solved, lead: Violation, group: list[Violation], origin: Note | None, premises: Premises
) -> Evidence:
    container = container_of(solved.frame, lead.reason)
    signatures = premises.behind(solved.frame, [violation.reason for violation in (lead, *group)])
    return Evidence(
        container=container,
        signatures=signatures,
        constraints=conflict_of(solved, group, signatures),
        flow=flow_of(solved.frame, lead, origin, container),
    )
