"""A caller that removes an element, and does not ask whether it was there, knows that it was."""

from functools import lru_cache

from msgspec.structs import replace

from ownership.spec.checking.guards import can_hold
from ownership.spec.vocabulary import RESULT, Action, Effect, Elements, Give, New, Outcome, Set, Take


@lru_cache(maxsize=1024)
def succeeding(outcomes: tuple[Outcome, ...]) -> tuple[Outcome, ...]:
    """The outcomes that are left for a call whose result is ignored."""
    if len(outcomes) < 2 or any(isinstance(effect, Take) for each in outcomes for effect in each.effects):
        return outcomes
    removing = [each for each in outcomes if any(map(_takes_one_out, each.effects))]
    sure = [replace(each, guard=tuple(test for test in each.guard if test.left != RESULT)) for each in removing]
    others = (each for each in outcomes if not any(can_hold((*each.guard, *one.guard)) for one in sure))
    return (*dict.fromkeys(sure), *others)


def _takes_one_out(effect: Effect) -> bool:
    if isinstance(effect, Elements):
        return effect.action in (Action.REMOVE, Action.STEAL)
    moved = effect.source if isinstance(effect, Set) else effect
    return isinstance(moved, Give | New) and isinstance(moved.share, str)
