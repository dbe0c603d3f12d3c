"""Show a drafted routine in a warning's evidence as `spec suggest` prints it, so that it can be pasted into a spec.

Inference sees such a routine as two functions, its draft and the rest of its body, and a use of a member as a third.
"""

from msgspec.structs import replace

from ownership.driver.pipeline import Analysis
from ownership.driver.spec_suggest import drafts_as_specs
from ownership.findings.evidence import Premise, Source
from ownership.findings.grouping import each_member
from ownership.findings.warning import Warning
from ownership.ir.types import plain_name
from ownership.spec.printer import format_alone, format_declaration


def with_written_drafts(warnings: list[Warning], analysis: Analysis) -> list[Warning]:
    if not analysis.containers:
        return warnings
    program, written = analysis.program, drafts_as_specs(analysis, analysis.containers)
    applied = program.specs.containers
    specs = replace(program.specs, containers=applied | written.containers)
    routines = {plain_name(name): name for name in written.signatures}
    containers = {
        format_declaration(applied[name]): format_declaration(each)
        for name, each in written.containers.items()
        if name in applied
    }

    def rewritten(premise: Premise) -> Premise | None:
        if name := routines.get(premise.name):
            return Premise(
                premise.name, Source.DRAFTED, format_alone(program.titled(name, written.signatures[name]), specs)
            )
        text = premise.text
        for old, new in containers.items():
            text = text.replace(old, new)
        return None if premise.source is Source.DRAFTED else replace(premise, text=text)

    def rewrite(warning: Warning) -> Warning:
        premises = dict.fromkeys(filter(None, map(rewritten, warning.evidence.signatures)))
        return replace(warning, evidence=replace(warning.evidence, signatures=tuple(premises)))

    return [rewrite(each) if each.members else each for each in each_member(warnings, rewrite)]
