"""The effects of an outcome, in the order in which a call plays them out."""

from collections.abc import Iterator
from functools import lru_cache

from msgspec import Struct

from ownership.spec.vocabulary import RESULT, RETURN, Action, Effect, Elements, New, Outcome, Overwrite, Path, Set, Take


class Steps(Struct):
    paths: list[Path]  # that are read before anything changes
    changes: list[Elements]  # to the arguments' elements
    others: list[Effect]  # gifts, escapes and overwrites
    takes: list[tuple[Take, bool]]  # and whether something is put in its place
    result: Path | New | int | None
    writes: list[Set]
    fills: list[Elements]
    drains: dict[Elements, int]  # by a callback, with its position


@lru_cache(maxsize=1 << 12)
def in_order(outcome: Outcome) -> Steps:
    """A member is taken before its holder, which would otherwise seem to leak it."""
    effects = outcome.effects
    elements = [each for each in effects if isinstance(each, Elements)]
    writes = [each for each in effects if isinstance(each, Set)]
    takes = sorted((each for each in effects if isinstance(each, Take)), key=lambda each: -len(each.path.steps))
    changes = (each for each in elements if each.path.root != RETURN)
    return Steps(
        [path for path in _paths(effects) if path.root != RETURN],
        sorted(changes, key=lambda each: each.action is not Action.DRAIN),
        [each for each in effects if not isinstance(each, (Elements, Set, Take))],
        [(take, any(each.target == take.path for each in writes)) for take in takes],
        next((each.source for each in writes if each.target == RESULT), None),
        [each for each in writes if each.target != RESULT],
        [each for each in elements if each.action is Action.FILL],
        {each: each.by.root for each in elements if each.action is Action.DRAIN and isinstance(each.by, Path)},
    )


def address_of(cell: Path) -> Path:
    return Path(cell.root, cell.steps[:-1])


def _paths(effects: tuple[Effect, ...]) -> Iterator[Path]:
    for effect in effects:
        if isinstance(effect, Set):
            yield address_of(effect.target)
        else:
            yield effect.target if isinstance(effect, Overwrite) else effect.path
        if isinstance(effect, (Set, Overwrite)) and isinstance(effect.source, Path):
            yield effect.source
