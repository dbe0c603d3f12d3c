"""What a baseline records of one warning, and of code that is accepted as not analysed."""

from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ownership.findings.evidence import Source
from ownership.findings.fingerprint import Fingerprint
from ownership.findings.identity import notes_about, placeless, subject
from ownership.findings.result import Gap
from ownership.findings.review import Review, State, Verdict
from ownership.findings.selection import is_shown, is_under, places
from ownership.findings.warning import Kind, Rank, Warning
from ownership.frontend.languages import is_source
from ownership.ir.units import Skipped


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """It has no line number, so that it changes only when its function does."""

    id: str
    file: str
    function: str
    kind: Kind
    rank: Rank
    message: str
    places: int = 1  # at how many its object is lost or misused
    related: tuple[str, ...] = ()  # the other source files that it rests on
    verdict: Verdict | None = None
    note: str = ""
    fixed: bool = False  # its warning is gone, and it stays only for its verdict or note
    fingerprint: Fingerprint | None = None

    @property
    def original_id(self) -> str:
        """Without the suffix that it gets if another defect takes its id."""
        return self.id.partition("-")[0]

    @property
    def subjects(self) -> set[str]:
        return {subject(self.message), *(self.fingerprint.subjects if self.fingerprint else ())}

    @property
    def is_triaged(self) -> bool:
        """Whether a person wrote any of it."""
        return bool(self.verdict or self.note)

    @property
    def is_dismissed(self) -> bool:
        return self.verdict in (Verdict.FALSE_POSITIVE, Verdict.INTENDED)

    @property
    def judgement(self) -> str:
        return ", ".join(filter(None, (self.verdict and f"'{self.verdict}'", self.note and f'"{self.note}"')))


class Exemption(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Code that may go unanalysed without failing the run."""

    file: str  # or a folder
    function: str = ""  # by default, all of the file
    note: str = ""

    def covers(self, gap: Gap) -> bool:
        file, function = (gap.at.file, placeless(gap.name)) if isinstance(gap, Skipped) else (gap.file, "")
        return is_under(file, [self.file]) and self.function in ("", function)


class Match(NamedTuple):
    entry: Entry
    has_spread: bool  # the warning also has a violation that the entry does not know


def entry_of(warning: Warning, earlier: Entry | None = None) -> Entry:
    """With the verdict of the entry that it replaces."""
    bodies = (each.at for each in warning.evidence.signatures if each.at and each.source is Source.INFERRED)
    files = {at.file for at in (*places(warning), *bodies) if is_source(at.file)}
    return Entry(
        id=warning.id,
        file=warning.at.file,
        function=placeless(warning.function),
        kind=warning.kind,
        rank=warning.rank,
        message=placeless(warning.message),
        places=count_places(warning, warning.message),
        related=tuple(sorted(files - {warning.at.file})),
        verdict=earlier.verdict if earlier else None,
        note=earlier.note if earlier else "",
        fingerprint=warning.fingerprint or (earlier.fingerprint if earlier else None),
    )


def refreshed(match: Match, warning: Warning, is_recorded: bool) -> Entry:
    """An entry as its warning is now. A verdict never widens to a new place, nor narrows to what one run saw."""
    old, new = match.entry, entry_of(warning, match.entry)
    is_wider = match.has_spread and old.is_dismissed
    is_hidden = is_shown(old) and not is_shown(new)
    is_narrower = old.is_triaged and (new.places < old.places or new.subjects < old.subjects or is_hidden)
    if is_recorded and not is_wider and not is_narrower:
        return new
    if not is_recorded and (old.file, old.function) == (new.file, new.function):
        return old
    fingerprint = old.fingerprint and new.fingerprint and replace(old.fingerprint, body=new.fingerprint.body)
    return replace(relocated(old, warning), fixed=False, fingerprint=fingerprint)


def relocated(entry: Entry, warning: Warning) -> Entry:
    return replace(entry, id=warning.id, file=warning.at.file, function=placeless(warning.function))


def review_of(warning: Warning, match: Match | None) -> Review:
    """One more way to lose the same object joins the old warning, and must not hide there."""
    if match is None:
        return Review(State.NEW)
    entry = match.entry
    if match.has_spread:
        count = count_places(warning, entry.message)
        more = f"it shows at {count} places, and the baseline knows of {entry.places}"
        note = more if count > entry.places else "it has a violation that the baseline does not know"
        return Review(State.NEW, note=note + f", as {entry.judgement}" * entry.is_triaged, entry=entry.id)
    if entry.fixed and not entry.is_dismissed:
        note = "; ".join(filter(None, ("it was fixed, and is back", entry.note)))
        return Review(State.NEW, entry.verdict, note, entry.id)
    return Review(State.KNOWN, entry.verdict, entry.note, entry.id)


def outgrows(warning: Warning, entry: Entry) -> bool:
    """Whether a warning has more places than its entry, or is about something else too, such as another member."""
    subjects = entry_of(warning).subjects if entry.fingerprint else entry.subjects
    is_renamed = subjects.isdisjoint(entry.subjects) and len(subjects) <= len(entry.subjects)
    return count_places(warning, entry.message) > entry.places or not (subjects <= entry.subjects or is_renamed)


def count_places(warning: Warning, message: str) -> int:
    """At how many places a warning speaks of what `message` does."""
    return len({each.at for each in notes_about(warning, message)})
