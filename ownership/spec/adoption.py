"""A constructor that gives its object to a parent. The caller may still destroy it, and it may be on the stack."""

from typing import TypeGuard

from msgspec.structs import replace

from ownership.ir.operations import NEGATED
from ownership.ir.types import plain_name
from ownership.spec.vocabulary import RETURN, Outcome, Path, Quality, Signature, State, Take

THIS = Path(0)
_KEPT = State(THIS, (Quality.KEPT,))


def is_constructor(name: str) -> bool:
    scope, _, last = plain_name(name).rpartition("::")
    return last == scope.rpartition("::")[2]


def with_adoption(signature: Signature) -> Signature:
    """Read `take this; this is kept;` in a constructor as `may_take this;`.

    Two outcomes that differ only in that, and in one test, become one with a condition, which a subclass passes on.
    """
    if not is_constructor(signature.name) or not any(_KEPT in each.states for each in signature.outcomes):
        return signature
    for adopting, other in (signature.outcomes, signature.outcomes[::-1]) if len(signature.outcomes) == 2 else ():
        if _KEPT in adopting.states and _are_opposite(adopting, other):
            rest = tuple(effect for effect in adopting.effects if not _takes_this(effect))
            if (rest, {*adopting.states}, adopting.throws) == (other.effects, {*other.states, _KEPT}, other.throws):
                effects = (
                    replace(each, when=each.when + adopting.guard) if _takes_this(each) else each
                    for each in adopting.effects
                )
                signature = replace(signature, outcomes=(replace(adopting, guard=(), effects=tuple(effects)),))
    return replace(signature, outcomes=tuple(map(_lenient, signature.outcomes)))


def _lenient(outcome: Outcome) -> Outcome:
    effects = (replace(each, maybe=True) if _takes_this(each) else each for each in outcome.effects)
    return replace(outcome, effects=tuple(effects)) if _KEPT in outcome.states else outcome


def _takes_this(effect: object) -> TypeGuard[Take]:
    return isinstance(effect, Take) and effect.path == THIS


def _are_opposite(one: Outcome, other: Outcome) -> bool:
    """Whether each has one test, of an argument against a number, and exactly one of the two holds."""
    if len(one.guard) != 1 or not isinstance((test := one.guard[0]).right, int) or test.left.root == RETURN:
        return False
    return other.guard == (replace(test, comparison=NEGATED[test.comparison]),)
