"""The closing words of a run: what was left out, how much was analysed, and what was found."""

from collections.abc import Collection, Iterator, Mapping

from ownership.findings.grouping import FEWEST
from ownership.findings.result import Coverage, Gap, Result, Tally, Written
from ownership.report.display import Style, counted, harmless, shown_path, shown_place, styled

_MOST_SKIPPED = _MOST_FIXED = 20
_MOST_NAMES = 5
_CAUSES = {
    "baseline": "known to the baseline",
    "comments": "by comments",
    "paths": "outside the paths",
    "patterns": "by patterns",
    "diff": "outside the diff",
    "filters": "by filters",
}


def render(result: Result, colour: bool = False, tally: Tally | None = None) -> str:
    tally = tally or Tally()
    left_out = left_out_in_words({cause: count for cause, count in result.left_out.items() if cause != "baseline"})
    none = "No new warnings" if tally.baseline and not tally.new else "No warnings"
    none += " shown" if left_out or (tally.new and tally.known) else ""
    found = f"{counted(len(result.warnings), 'warning')} shown" if result.warnings else none
    if not result.warnings and not result.coverage.complete:
        found += ", but some code was not analysed"
    elif not result.warnings and result.coverage.files_left_out:
        found += " in the files that were analysed"
    more = f"; --all would show {result.hidden:,} more" if result.hidden else ""
    lines = [*filter(None, [left_out]), *_comparison(tally, colour), *_largest_cause(result)]
    lines.append(styled(f"{found}{more}.", Style.STRONG, colour))
    return render_coverage(result.coverage, colour, result.accepted) + "".join(f"{line}\n" for line in lines)


def render_written(written: Written, run_is_kept: bool) -> str:
    what = f"{counted(written.entries, 'warning')} to {harmless(shown_path(written.file))}"
    advice = "'ownership report --state known' shows them.\n" if written.added and run_is_kept else ""
    if written.kept:
        kept = f"It keeps what you wrote on {counted(written.kept, 'fixed warning')}"
        advice += f"{kept}; 'ownership forget --fixed' removes that.\n"
    if written.disowned:
        advice += f"It no longer lists {counted(len(written.disowned), 'owner')}: {_some(written.disowned)}\n"
    return f"Wrote {what}: {written.added:,} added, {written.dropped:,} dropped as fixed.\n{advice}"


def render_coverage(coverage: Coverage, colour: bool = False, accepted: Collection[Gap] = ()) -> str:
    return "".join(f"{line}\n" for line in (*_gaps(coverage, colour, accepted), *_totals(coverage)))


def render_gaps(coverage: Coverage, colour: bool = False) -> str:
    """The files and functions that were not analysed, each with its reason."""
    return "".join(f"{line}\n" for line in _gaps(coverage, colour, ()))


def left_out_in_words(left_out: Mapping[str, int]) -> str:
    clauses = [f"{count:,} {_CAUSES[cause]}" for cause, count in left_out.items() if count]
    return f"Left out: {', '.join(clauses)}." if clauses else ""


def _gaps(coverage: Coverage, colour: bool, accepted: Collection[Gap]) -> Iterator[str]:
    error, note = styled("error:", Style.ERROR, colour), styled("note:", Style.NOTE, colour)
    for failed in coverage.files_failed:
        label = f"{note} accepted as" if failed in accepted else error
        yield f"{harmless(shown_path(failed.file))}: {label} not analysed: {harmless(shown_path(failed.reason))}"
        if failed.hint and failed not in accepted:
            yield f"  {styled('hint:', Style.NOTE, colour)} {harmless(failed.hint)}"
    for skipped in sorted(coverage.functions_skipped, key=lambda each: each in accepted)[:_MOST_SKIPPED]:
        label = f"{note} accepted as" if skipped in accepted else note
        yield f"{shown_place(skipped.at)}: {label} skipped '{harmless(skipped.name)}': {harmless(skipped.reason)}"
    if (more := len(coverage.functions_skipped) - _MOST_SKIPPED) > 0:
        yield f"... and {more:,} more skipped, which --format json lists"


def _totals(coverage: Coverage) -> Iterator[str]:
    clauses = [f"Analysed {counted(coverage.functions, 'function')} in {counted(coverage.files, 'file')}"]
    if coverage.files_failed:
        clauses.append(f"{counted(len(coverage.files_failed), 'file')} failed")
    if coverage.functions_skipped:
        clauses.append(f"{counted(len(coverage.functions_skipped), 'function')} skipped")
    if coverage.functions_specified:
        clauses.append(f"{counted(len(coverage.functions_specified), 'function')} covered by specs")
    yield "; ".join(clauses) + "."
    for reason in sorted({each.reason for each in coverage.files_left_out}, reverse=True):
        files = tuple(shown_path(each.file) for each in coverage.files_left_out if each.reason == reason)
        yield f"Did not analyse {counted(len(files), 'file')} ({reason}): {_some(files)}"
    if unused := coverage.functions_unused:
        names = _some(tuple(dict.fromkeys(each.name for each in unused)))
        yield f"Did not analyse {counted(len(unused), 'unused inline or template function')}: {names}"
    if unknown := coverage.functions_unknown:
        yield f"No body or spec for {counted(len(unknown), 'called function')}: {_some(unknown)}"
    if crossings := coverage.ownership_unknown:
        names = _some(tuple(f"{each.function} ({counted(each.calls, 'call')})" for each in crossings))
        yield f"Ownership flows through {len(crossings):,} of them: {names}"
        yield "Faults there may be missed. 'ownership spec suggest' drafts specs for these functions."
    if drafted := coverage.containers_drafted:
        yield f"Used a drafted spec for {counted(len(drafted), 'container')}: {_some(drafted)}"
        yield "'ownership spec suggest' prints the drafts, and --no-drafts turns them off."


def _largest_cause(result: Result) -> Iterator[str]:
    if (most := max((len(each.warnings) for each in result.causes), default=0)) >= FEWEST:
        yield f"{most:,} of the warnings rest on one belief; 'ownership causes' shows how to settle it."


def _comparison(tally: Tally, colour: bool) -> Iterator[str]:
    note = styled("note:", Style.NOTE, colour)
    for each in tally.fixed[:_MOST_FIXED]:
        where = f" in '{each.function}'" if each.function else ""
        yield f"{harmless(shown_path(each.file))}: {note} {harmless(f'fixed{where}: {each.message}')}"
    if (more := len(tally.fixed) - _MOST_FIXED) > 0:
        yield f"... and {more:,} more fixed"
    if tally.baseline:
        counts = f"{tally.new:,} new, {tally.known:,} known, {len(tally.fixed):,} fixed"
        unchecked = f"; {tally.unchecked:,} not checked by this run" if tally.unchecked else ""
        yield f"Against {harmless(shown_path(tally.baseline))}: {counts}{unchecked}."


def _some(names: tuple[str, ...]) -> str:
    return ", ".join(map(harmless, names[:_MOST_NAMES])) + (", ..." if len(names) > _MOST_NAMES else ".")
