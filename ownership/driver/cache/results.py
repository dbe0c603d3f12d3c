"""A whole check, of which only what the cache lacks is done. The analyses are imported only if they must run."""

from msgspec import Struct
from msgspec.structs import replace

from ownership.driver.cache.entries import Cache
from ownership.driver.cache.keys import key_of
from ownership.driver.findings import Findings
from ownership.driver.reading import Reading
from ownership.driver.settings import Progress, Settings
from ownership.findings.code import Code, Definition
from ownership.findings.holdings import Holding, Lapse
from ownership.findings.result import Coverage
from ownership.findings.warning import Warning


class _Kept(Struct, array_like=True):
    """`Findings`, as plain values."""

    warnings: list[Warning]
    others: list[Warning]
    ignored: list[Warning]
    coverage: Coverage
    definitions: list[Definition]
    units: list[str]
    included: set[str]
    holdings: list[Holding] | None
    lapses: list[Lapse]


def examine_with(cache: Cache, settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    """Gives what `examine` would, but leaves out the analysis if nothing has changed."""
    reading = Reading(settings := settings._replace(cache=cache), progress)
    inputs, program_key = reading.inputs, reading.key
    key = key_of("result", program_key, _options(settings), all_ranks, replace(inputs, commands=[], unlisted=()))
    if program_key and (kept := cache.get(key, _Kept)):
        code = Code(kept.definitions, kept.units)
        coverage = replace(kept.coverage, files_left_out=inputs.left_out(kept.included))
        return Findings(
            kept.warnings, kept.others, kept.ignored, coverage, code, inputs.report_under, kept.holdings, kept.lapses
        )

    from ownership.driver.checking import examine_linked
    from ownership.driver.pipeline import link

    whole = link(reading, settings)
    found = examine_linked(whole, settings, all_ranks, progress)
    if (
        program_key
        and program_key == reading.key
        and not any(each.is_fault for each in found.coverage.functions_skipped)
    ):
        definitions, files, included = found.code.definitions, sorted(found.code.units), whole.included
        cache.put(
            key,
            _Kept(
                found.warnings,
                found.others,
                found.ignored,
                found.coverage,
                definitions,
                files,
                included,
                found.holdings,
                list(found.lapses),
            ),
        )
    return found


def _options(settings: Settings) -> dict[str, object]:
    """Every setting counts, but for who does the work, and for those that count through the inputs they lead to."""
    return settings._replace(
        paths=(), build=None, specs=(), flags=(), jobs=None, scheduler=None, cache=None
    )._asdict() | {"kinds": sorted(settings.kinds)}
