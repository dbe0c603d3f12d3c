"""Which kinds of warning a run looks for."""

from collections.abc import Collection, Iterable

from ownership.driver.errors import Error
from ownership.findings.warning import Kind
from ownership.spec.errors import suggestion

_ALL = "all"


def chosen_kinds(enable: Iterable[str], disable: Iterable[str]) -> frozenset[Kind]:
    """Those enabled, or else all, less those disabled."""
    wanted, unwanted = (listed("kind", words, [*Kind, _ALL]) for words in (enable, disable))
    if not wanted and _ALL in unwanted:
        unwanted = list(Kind)
    kinds = frozenset(
        kind for kind in Kind if (kind in wanted or _ALL in wanted or not wanted) and kind not in unwanted
    )
    if not kinds:
        raise Error("every kind of warning is disabled, so there is nothing to check")
    return kinds


def listed(noun: str, words: Iterable[str], known: Collection[str]) -> list[str]:
    """Each word may list several names, with commas."""
    names = [name.strip() for word in words for name in word.split(",")]
    for name in names:
        if name not in known:
            advice = suggestion(name, known) or f"; the {noun}s are {', '.join(known)}"
            raise Error(f"unknown {noun} '{name}'{advice}")
    return names
