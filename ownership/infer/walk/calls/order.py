"""The effects of an outcome, in the order in which a call applies them."""

from collections.abc import Iterator
from functools import lru_cache

from msgspec import Struct

from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Effect,
    Elements,
    New,
    Outcome,
    Overwrite,
    Path,
    Set,
    Take,
    block_copied_by,
)


class OrderedEffects(Struct):
    paths: list[Path]  # the access paths that are read before anything changes
    changes: list[Elements]  # to the arguments' elements
    others: list[Effect]  # `Give`, `Escape` and `Overwrite`
    takes: list[tuple[Take, bool]]  # each with whether something is put in its place
    result: Path | New | int | None  # an input, a new object or a constant; None if the outcome does not say
    writes: list[Set]  # to all but the result
    fills: list[Elements]  # those that add elements
    drains: dict[Elements, int]  # those in which a callback sees every element, with its position


@lru_cache(maxsize=1 << 12)
def in_order(outcome: Outcome) -> OrderedEffects:
    """Sort an outcome's effects. A member is taken before its holder, which would otherwise seem to leak it."""
    effects = outcome.effects
    elements = [effect for effect in effects if isinstance(effect, Elements)]
    writes = [effect for effect in effects if isinstance(effect, Set)]
    takes = sorted((effect for effect in effects if isinstance(effect, Take)), key=lambda take: -len(take.path.steps))
    changes = (effect for effect in elements if effect.path.root != RETURN)
    drains = (effect for effect in elements if effect.action is Action.DRAIN)
    return OrderedEffects(
        [path for path in _paths(effects) if path.root != RETURN],
        sorted(changes, key=lambda effect: effect.action is not Action.DRAIN),
        [effect for effect in effects if not isinstance(effect, (Elements, Set, Take))],
        [(take, any(write.target == take.path for write in writes)) for take in takes],
        next((write.source for write in writes if write.target == RESULT), None),
        [write for write in writes if write.target != RESULT],
        [effect for effect in elements if effect.action is Action.FILL],
        {drain: drain.by.root for drain in drains if isinstance(drain.by, Path)},
    )


def address_of(cell: Path) -> Path:
    """The access path of a cell's address: `&p->f` for `p->f`."""
    return Path(cell.root, cell.steps[:-1])


def _paths(effects: tuple[Effect, ...]) -> Iterator[Path]:
    for effect in effects:
        if isinstance(effect, Set):
            yield address_of(effect.target)
        elif not block_copied_by(effect):
            yield effect.target if isinstance(effect, Overwrite) else effect.path
        if isinstance(effect, (Set, Overwrite)) and isinstance(effect.source, Path):
            yield effect.source
