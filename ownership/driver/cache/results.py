"""A whole check, of which only what the cache lacks is done. The analyses are imported only if they must run."""

from msgspec import Struct
from msgspec.structs import replace

from ownership import used
from ownership.driver.cache.disk import Disk
from ownership.driver.cache.entries import Cache, Shelf
from ownership.driver.cache.keys import key_of
from ownership.driver.cache.specs import cached_specs, with_libraries
from ownership.driver.cache.units import Units
from ownership.driver.findings import Findings
from ownership.driver.inputs import libraries_for, read_inputs
from ownership.driver.pool import start_early
from ownership.driver.settings import Progress, Settings
from ownership.driver.worker import Models, included_by
from ownership.findings.code import Code, Definition
from ownership.findings.holdings import Holding, Lapse
from ownership.findings.result import Coverage
from ownership.findings.warning import Warning
from ownership.ir.units import Unit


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


def examine_with(
    cache: Cache, settings: Settings, all_ranks: bool, progress: Progress, with_analysis: bool = False
) -> Findings:
    """Gives what `examine` would. If nothing has changed, it leaves out the analysis, unless that is asked for."""
    settings.validate()
    start_early(1, settings)
    disk, inputs = Disk(), read_inputs(settings)
    specs, specs_key = cached_specs(settings, cache, disk, libraries_for(inputs.commands))
    units = Units(inputs.commands, Models.of(specs), cache, disk, settings, progress)
    used.add(units.files)
    units_key = units.key
    key = key_of(
        "result", specs_key, units_key, _options(settings), all_ranks, replace(inputs, commands=[], unlisted=())
    )
    if not with_analysis and (kept := cache.get(key, _Kept)):
        code = Code(kept.definitions, kept.units)
        coverage = replace(kept.coverage, files_left_out=inputs.left_out(kept.included))
        return Findings(
            kept.warnings, kept.others, kept.ignored, coverage, code, inputs.report_under, kept.holdings, kept.lapses
        )

    from ownership.driver.checking import examine_linked
    from ownership.driver.pipeline import link

    lowered = units.take()
    specs = with_libraries(specs, (each for each in lowered if isinstance(each, Unit)), cache)
    archive = Shelf(cache, key_of(specs_key, sorted(specs.libraries))) if specs_key else None
    found = examine_linked(link(lowered, specs, inputs, settings), settings, all_ranks, progress, archive)
    is_known = specs_key and units_key and units_key == units.key and disk.is_steady(units.files)
    if is_known and not any(each.is_fault for each in found.coverage.functions_skipped):
        definitions, files, included = found.code.definitions, sorted(found.code.units), included_by(lowered)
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
    return settings._replace(paths=(), build=None, specs=(), flags=(), jobs=None, scheduler=None)._asdict() | {
        "kinds": sorted(settings.kinds)
    }
