"""Drafts for a program's own containers and for the unknown functions that it calls, the most important first."""

from collections.abc import Container, Iterable

from ownership.containers import written
from ownership.containers.classes import DraftedClass
from ownership.containers.drafts import DraftedContainer
from ownership.containers.written_models import by_template, model_lines
from ownership.driver.pipeline import Analysis
from ownership.findings.selection import is_under
from ownership.findings.warning import Warning
from ownership.ir.types import plain_name
from ownership.report.suggestions import Routine, Suggestion, Unknown
from ownership.spec.mentions import variables_in
from ownership.spec.names import quote
from ownership.spec.printer import format_declaration, format_preamble
from ownership.spec.vocabulary import Specs
from ownership.valueflow.unknown.drafting import Drafter


def suggestions(analysis: Analysis) -> tuple[str, list[Suggestion]]:
    """What a file of them starts with, and each one. The analysis must be one in which no draft was applied."""
    functions = analysis.program.functions
    found = [
        each
        for each in analysis.containers
        if any(is_under(functions[name].at.file, analysis.report_under) for name in each.drafts)
    ]
    everything = drafts_as_specs(analysis, found)
    every = [_suggestion(analysis, each) for each in found]
    for name, instances in by_template(analysis.classes).items():
        if any(is_under(functions[each].at.file, analysis.report_under) for each in instances[0].methods):
            every.append(_model(analysis, name, instances))
    ranked = sorted(every, key=lambda each: (-each.warnings, each.name))
    return format_preamble(variables_in([*everything.signatures.values(), *everything.containers.values()])), ranked


def for_unknown(analysis: Analysis) -> Unknown:
    """Those that are called under the given paths."""
    program, drafter, sites = analysis.program, Drafter(analysis.unknown), analysis.unknown.traffic.sites
    calls = dict(analysis.coverage.ownership_unknown)
    routines, borrowers = [], []
    for name, draft in sorted(drafter.drafts().items(), key=lambda each: -calls.get(plain_name(each[0]), 0)):
        if any(is_under(program.functions[node.function].at.file, analysis.report_under) for node in sites[name]):
            signature = program.titled(name, draft.signature, for_export=True)
            if draft.evidence:
                routines.append(Routine(format_declaration(signature), draft.evidence))
            else:
                borrowers.append(quote(signature.name))
    return Unknown(list(map(format_declaration, drafter.families())), routines, sorted(borrowers))


def drafts_as_specs(analysis: Analysis, chosen: Iterable[DraftedContainer]) -> Specs:
    program, specs = analysis.program, Specs()
    for each in chosen:
        specs.containers |= {container.name: container for container in written.containers(each, program.layout)}
        specs.signatures |= written.signatures(each, analysis.inference.signatures, program.layout)
    return specs


def _suggestion(analysis: Analysis, drafted: DraftedContainer) -> Suggestion:
    specs = drafts_as_specs(analysis, [drafted])
    signatures = {name: analysis.program.titled(name, each) for name, each in specs.signatures.items()}
    routines = [
        Routine(
            format_declaration(signature), draft.evidence or [(analysis.program.functions[name].at, "moves no element")]
        )
        for signature, (name, draft) in zip(signatures.values(), drafted.drafts.items(), strict=True)
    ]
    doubts = drafted.impl.doubts if drafted.impl.generic else ["its elements have one type, and inference follows them"]
    warnings = sum(_turns_on(each.warning, drafted.drafts, drafted.uses) for each in analysis.inference.suspects)
    declarations = list(map(format_declaration, specs.containers.values()))
    typedefs = ", ".join(analysis.program.layout.typedefs(drafted.impl.holders[0]))
    title = f"{drafted.name} ({typedefs})" if typedefs else drafted.name
    return Suggestion(title, warnings, drafted.is_confident, doubts, declarations, routines)


def _model(analysis: Analysis, name: str, instances: list[DraftedClass]) -> Suggestion:
    """One draft for all of a template's instances. Those that `check` applies speak for the rest."""
    trusted = [each for each in instances if each.is_confident]
    lines = [Routine(*line) for line in model_lines(trusted or instances, analysis.program.layout)]
    methods = {method: draft for each in instances for method, draft in each.methods.items()}
    uses = {use for each in instances for use in each.uses}
    warnings = sum(_turns_on(each.warning, methods, uses) for each in analysis.inference.suspects)
    doubts = [] if trusted else list(dict.fromkeys(doubt for each in instances for doubt in each.impl.doubts))
    return Suggestion(name, warnings, bool(trusted), doubts, [], lines, is_class=True)


def _turns_on(warning: Warning, routines: Container[str], uses: set[tuple[str, int]]) -> bool:
    """Whether it is in one of the container's routines, or something happens to its object where they are used."""
    places = (warning.at, *(note.at for note in (*warning.violations, *warning.path)))
    return warning.function in routines or any(at[:2] in uses for at in places)
