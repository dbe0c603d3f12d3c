"""What the analyses found, made ready to report: named, and less what comments silence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from ownership.driver.settings import Settings
from ownership.findings.code import Code, Definition
from ownership.findings.fingerprinting import Fingerprinter
from ownership.findings.grouping import each_member, members
from ownership.findings.holdings import Holding, Lapse, warning_of
from ownership.findings.identity import identified
from ownership.findings.ignores import Ignore, Ignores
from ownership.findings.result import Coverage
from ownership.findings.selection import touches
from ownership.findings.warning import Kind, Warning
from ownership.ir.types import plain_name
from ownership.ir.units import Function

if TYPE_CHECKING:  # a cached run does not import the analyses
    from ownership.driver.pipeline import Analysis, Linked
    from ownership.program.link import Program


class Findings(NamedTuple):
    warnings: list[Warning]  # of every rank, but only of the kinds and under the paths that were asked for
    others: list[Warning]  # of other kinds, or under other paths
    ignored: list[Warning]  # silenced by comments
    coverage: Coverage
    code: Code
    report_under: Sequence[str]
    holdings: list[Holding] | None = None  # None if ownership was not inferred
    lapses: Sequence[Lapse] = ()
    analysis: Analysis | None = None  # if inference ran in this process

    def with_lapses(self, lost: Sequence[Lapse]) -> Findings:
        """With the warnings of those holdings that are known to have been owners."""
        warnings = [*self.warnings, *(each.warning for each in lost if each.is_wanted)]
        others = [*self.others, *(each.warning for each in lost if not each.is_wanted)]
        return self._replace(warnings=warnings, others=others)


def findings_of(
    found: Iterable[Warning], whole: Linked, coverage: Coverage, settings: Settings, holdings: list[Holding] | None
) -> Findings:
    program = whole.program
    code = Code(_definitions(program, coverage), (each.at.file for each in program.initialisers))
    leaky = [(each, warning) for each in holdings or () if (warning := warning_of(each))]
    named = each_member(found, lambda each: replace(each, function=plain_name(each.function)))
    named += (_in_function(warning, code) for _, warning in leaky)
    ignores, lines = Ignores(code, members(named)), cache(lambda: _lines_with_code(program))

    def was_analysed(comment: Ignore) -> bool:
        """A file that failed may hold the cause of a warning, and a header or an `#if` may hold code that is unused."""
        function = code.around(comment.at)
        if coverage.files_failed or (function and not function.analysed):
            return False
        return (comment.at.file in code.units and not comment.conditional) or (comment.at.file, comment.line) in lines()

    named += ignores.problems(settings.kinds, was_analysed)
    fingerprinter = Fingerprinter(code, {each.at: each.variables for each in _written(program)})
    with_ids = (replace(each, fingerprint=fingerprinter.of(each)) for each in identified(members(named), code))
    wanted: list[Warning] = []
    others: list[Warning] = []
    lapses, lapsing = [], (holding for holding, _ in leaky)
    for warning in each_member(named, lambda _: next(with_ids)):
        is_wanted = warning.kind in settings.kinds and touches(warning, whole.report_under)
        if warning.kind is Kind.LOST_RELEASE:
            lapses.append(Lapse(next(lapsing), warning, is_wanted and not ignores.covers(warning)))
        else:
            (wanted if is_wanted else others).append(warning)
    ignored = list(filter(ignores.covers, members(wanted)))
    kept = each_member(wanted, lambda each: None if ignores.covers(each) else each)
    return Findings(kept, others, ignored, coverage, code, whole.report_under, holdings, lapses)


def _in_function(warning: Warning, code: Code) -> Warning:
    function = None if warning.function else code.around(warning.at)
    return replace(warning, function=function.name) if function else warning


def _definitions(program: Program, coverage: Coverage) -> Iterator[Definition]:
    """One skipped instance of a template stands for them all."""
    skipped = {(each.at, each.name) for each in coverage.functions_skipped}
    specified = set(coverage.functions_specified)
    for function in _written(program):
        name = plain_name(function.name)
        private = name == "main" or function.name in program.rivals or function.name.endswith(f"@{function.at.file}")
        yield Definition(function.at, name, private, (function.at, name) not in skipped and name not in specified)
    yield from (Definition(at, name, private=True, analysed=False) for at, name in skipped)


def _lines_with_code(program: Program) -> set[tuple[str, int]]:
    blocks = (block for function in _written(program) for block in function.blocks)
    return {step.at[:2] for block in blocks for step in (*block.operations, block.terminator)}


def _written(program: Program) -> Iterator[Function]:
    return (each for each in program.functions.values() if not each.system)
