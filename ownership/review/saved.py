"""The file of verdicts that the HTML page saves."""

from pathlib import Path

import msgspec
from msgspec import Struct

from ownership.driver.errors import Error
from ownership.findings.review import Verdict
from ownership.review.documents import parsed
from ownership.review.files import cause

VERSION = 1


class Judgement(Struct, frozen=True, forbid_unknown_fields=True):
    verdict: Verdict | None = None
    note: str = ""


class SavedVerdict(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A verdict on one warning, never on a group, with what its author saw when they gave it."""

    id: str
    verdict: Verdict
    note: str = ""
    about: str = ""  # the warning's place and message, by which a person can tell it once it is gone
    places: int | None = None  # at how many the warning showed
    replaces: tuple[Judgement, ...] = ()  # the earlier judgements that it is meant to overrule


class _File(Struct, forbid_unknown_fields=True):
    version: int
    verdicts: list[SavedVerdict]


def read(file: Path) -> list[SavedVerdict]:
    try:
        return _verdicts(file.read_bytes())
    except OSError as error:
        raise Error(f"cannot read {file}: {cause(error)}") from None
    except (ValueError, msgspec.ValidationError) as error:
        raise Error(f"cannot use {file} as verdicts: {error}\nnothing was recorded") from None


def _verdicts(content: bytes) -> list[SavedVerdict]:
    if content.lstrip().lower().startswith(b"<!doctype html"):
        raise ValueError("it is the page itself; open it, and press 'Save verdicts'")
    data = parsed(content, VERSION)
    if "warnings" in data:
        raise ValueError("it is a baseline or a report, and not what the page's 'Save verdicts' writes")
    by_id: dict[str, SavedVerdict] = {}
    for each in msgspec.convert(data, _File).verdicts:
        if by_id.setdefault(each.id, each) != each:
            raise ValueError(f"it lists {each.id} twice, in different ways; keep one")
    if not by_id:
        raise ValueError("it has no verdicts")
    return list(by_id.values())
