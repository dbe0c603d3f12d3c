"""Run the check, with a progress bar, and through the cache if there is one."""

from pathlib import Path

from ownership.cli.caching import cache_in
from ownership.cli.terminal import progress_bar
from ownership.driver.cache.results import examine_with
from ownership.driver.findings import Findings
from ownership.driver.settings import Settings
from ownership.findings.holdings import identifier_of
from ownership.review.changes import Changes
from ownership.review.forgotten import forgotten_leaks
from ownership.review.owners import Owners, owners_among


def owners_before(changes: Changes | None, findings: Findings, settings: Settings) -> Owners:
    """The owners at a diff's revision. That is analysed only if the diff may have removed a release that is missed."""
    words = {identifier_of(each.holding.name) for each in findings.lapses if each.is_wanted}
    words.update(parts[-1] for parts in forgotten_leaks(findings))
    if not (changes and words and (files := changes.removing_near(words))):
        return {}
    from ownership.driver.earlier import holdings_before

    with progress_bar() as progress:
        return owners_among(holdings_before(changes.earlier, files, settings, progress))


def examine(settings: Settings, all_ranks: bool, folder: Path | None) -> Findings:
    """`folder` is the cache's."""
    with cache_in(folder) as cache, progress_bar() as progress:
        if cache:
            return examine_with(cache, settings, all_ranks, progress)
        from ownership.driver import checking

        return checking.examine(settings, all_ranks, progress)
