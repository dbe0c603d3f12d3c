"""Which kinds of warning a run looks for."""

from collections.abc import Iterable

from ownership.driver.errors import Error
from ownership.findings.warning import Kind
from ownership.spec.errors import suggestion

_ALL = "all"


def chosen_kinds(enable: Iterable[str], disable: Iterable[str]) -> frozenset[Kind]:
    """Those enabled, or else all, less those disabled. Each word may list several, with commas."""
    wanted, unwanted = _names(enable), _names(disable)
    if not wanted and _ALL in unwanted:
        unwanted = list(Kind)
    kinds = frozenset(
        kind for kind in Kind if (kind in wanted or _ALL in wanted or not wanted) and kind not in unwanted
    )
    if not kinds:
        raise Error("every kind of warning is disabled, so there is nothing to check")
    return kinds


def _names(words: Iterable[str]) -> list[str]:
    names, known = [name.strip() for word in words for name in word.split(",")], [*Kind, _ALL]
    for name in names:
        if name not in known:
            raise Error(f"unknown kind '{name}'" + (suggestion(name, known) or f"; the kinds are {', '.join(Kind)}"))
    return names
