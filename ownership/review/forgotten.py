"""Owners that are still believed to own, and whose holder's destructor is now seen to pass them over."""

from collections.abc import Iterator

from msgspec.structs import replace

from ownership.driver.findings import Findings
from ownership.findings.fingerprinting import Fingerprinter
from ownership.findings.grouping import members
from ownership.findings.holdings import Holding, Lapse, member_of, warning_of
from ownership.findings.identity import forgotten, identified, name_parts
from ownership.findings.ignores import Ignores
from ownership.findings.selection import touches
from ownership.findings.warning import Kind, Rank, Warning
from ownership.review.owners import Owners

_MOST_CALLS = 3  # between a destructor and the helper that calls unread code


def forgotten_lapses(findings: Findings, owners: Owners, kinds: frozenset[Kind]) -> list[Lapse]:
    """Such a member has a leak at the destructor, which is hidden if it has no other evidence."""
    found = [(each, warning) for each in _forgotten(findings, owners) if (warning := warning_of(each))]
    if not found:
        return []
    warnings = identified([warning for _, warning in found], findings.code)
    fingerprinter, ignores = Fingerprinter(findings.code, {}), Ignores(findings.code, warnings)
    return [
        Lapse(
            holding,
            replace(warning, fingerprint=fingerprinter.of(warning)),
            warning.kind in kinds and touches(warning, findings.report_under) and not ignores.covers(warning),
        )
        for (holding, _), warning in zip(found, warnings, strict=True)
    ]


def forgotten_leaks(findings: Findings) -> dict[tuple[str, ...], Warning]:
    """The leaks of members at their holders' destructors, by the parts of each member's qualified name."""
    standing = (each for each in members([*findings.warnings, *findings.others]) if each.rank is not Rank.REFUTED)
    return {(*name_parts(told.holder), told.member): each for each in standing if (told := forgotten(each.message))}


def _forgotten(findings: Findings, owners: Owners) -> Iterator[Holding]:
    leaks = forgotten_leaks(findings)
    holdings = {each.name: each for each in findings.holdings or ()}
    for name in sorted(owners.keys() - {each.holding.name for each in findings.lapses}):
        leak = leaks.get(tuple(name_parts(member_of(name))))
        if leak and not _calls_unread_code(leak, findings):
            holding = holdings.get(name) or Holding(
                name=name, owns=True, releases=(), destroyer=leak.function, place=(leak.function, leak.at)
            )
            yield replace(holding, is_leaky=True, allocated=leak.origin.at if leak.origin else holding.allocated)


def _calls_unread_code(leak: Warning, findings: Findings) -> bool:
    """Whether a leak's function, or a helper that it names, names a function with no body and no spec."""
    code, words = findings.code, set[str]()
    functions = code.named(leak.at.file, leak.function)
    for _ in range(_MOST_CALLS + 1):
        bodies = (code.outline(each.at.file).body(each.at)[1:] for each in functions)
        words |= {token for body in bodies for statement in body for token in statement.tokens}
        functions = [each for each in code.definitions if each.name.rpartition("::")[2] in words]
    return any(words.intersection(name_parts(each)[-1:]) for each in findings.coverage.functions_unknown)
