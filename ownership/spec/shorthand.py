"""The modes on parameters and results, which abbreviate effects: `expand` writes them out, `abbreviate` finds them.

A mode is held as a `New`, or None where no word is written.
"""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Callback,
    Effect,
    Named,
    New,
    Outcome,
    Overwrite,
    Path,
    Pointer,
    Set,
    Signature,
    SpecType,
    Take,
    Test,
    Variable,
)

VOID = Named("void")

_REF = New(False)
_RESULT_IS_NULL = Test(RESULT, "==", 0)


class Abbreviated(NamedTuple):
    """A signature as it is written: its outcomes lack the effects that the modes imply."""

    signature: Signature
    parameter_modes: Sequence[New | None]
    result_mode: New | None


def borrower(name: str) -> Signature:
    """What `borrows name;` declares."""
    return Signature(name, (), VOID, (Outcome(),), variadic=True)


def canonical(signature: Signature) -> Signature:
    """The signature with the effects of each outcome in the order that parsing gives.

    1. whatever else happens to the arguments; 2. takes of whole parameters, by position;
    3. the assignment to the result; 4. the other assignments, and whatever happens to the result.
    Within a step, effects keep their order.
    """
    return replace(signature, outcomes=tuple(_outcome(each, each.effects) for each in signature.outcomes))


def expand(written: Abbreviated) -> Signature:
    signature = written.signature
    takes = [
        Take(Path(position), implied.share, implied.family)
        for position, (parameter, mode) in enumerate(zip(signature.parameters, written.parameter_modes, strict=True))
        if (implied := _implied(parameter.type, mode)) and implied.share is not None
    ]
    result = _implied(signature.result, written.result_mode)
    outcomes = []
    for outcome in signature.outcomes:
        effects = [*outcome.effects, *(take for take in takes if not _takes(outcome, take.path))]
        if result and not _results(outcome) and not _is_null(signature, outcome):
            effects.append(Set(RESULT, result))
        outcomes.append(_outcome(outcome, effects))
    return replace(signature, outcomes=tuple(outcomes))


def abbreviate(signature: Signature) -> Abbreviated:
    takes = [_common_take(signature, Path(position)) for position in range(len(signature.parameters))]
    result = _common_result(signature)
    outcomes = []
    for outcome in signature.outcomes:
        implied: list[Effect | None] = [*takes]
        if result and not _is_null(signature, outcome) and len(_results(outcome)) == 1:
            implied.append(Set(RESULT, result))
        outcomes.append(replace(outcome, effects=tuple(each for each in outcome.effects if each not in implied)))
    modes = [
        _mode(parameter.type, New(take.share, take.family) if take else None)
        for parameter, take in zip(signature.parameters, takes, strict=True)
    ]
    return Abbreviated(replace(signature, outcomes=tuple(outcomes)), modes, _mode(signature.result, result))


def _implied(type: SpecType, mode: New | None) -> New | None:
    """The ownership that moves with a value of this type and mode."""
    if mode is None:
        return New(type.name) if isinstance(type, Variable) else None
    return None if mode == _REF else mode


def _mode(type: SpecType, moved: New | None) -> New | None:
    """The inverse of `_implied`."""
    return None if moved == _implied(type, None) else moved or _REF


def _common_take(signature: Signature, path: Path) -> Take | None:
    """The one take of this path that every outcome has, if a mode can say it."""
    match list({_takes(outcome, path) for outcome in signature.outcomes}):
        case [[Take(shallow=False, maybe=False) as take]] if take.share is not False and _can_have_mode(
            signature, path
        ):
            return take
    return None


def _common_result(signature: Signature) -> New | None:
    """The first new result, provided that no outcome would gain it by saying nothing."""
    results = [_results(outcome) for outcome in signature.outcomes if not _is_null(signature, outcome)]
    if not all(results) or not _can_have_mode(signature, RESULT):
        return None
    return next((new for new, *more in results if isinstance(new, New) and new != _REF and not more), None)


def _can_have_mode(signature: Signature, path: Path) -> bool:
    """`void` has none, and in front of a callback a mode would belong to the callback's result."""
    type = signature.result if path == RESULT else signature.parameters[path.root].type
    return type != VOID and not isinstance(type, Callback)


def _takes(outcome: Outcome, path: Path) -> tuple[Take, ...]:
    return tuple(effect for effect in outcome.effects if isinstance(effect, Take) and effect.path == path)


def _results(outcome: Outcome) -> list[int | Path | New]:
    return [effect.source for effect in outcome.effects if isinstance(effect, Set) and effect.target == RESULT]


def _is_null(signature: Signature, outcome: Outcome) -> bool:
    return outcome.throws or (isinstance(signature.result, Pointer | Variable) and _RESULT_IS_NULL in outcome.guard)


def _outcome(outcome: Outcome, effects: Sequence[Effect]) -> Outcome:
    return replace(outcome, effects=tuple(sorted(effects, key=_rank)))


def _rank(effect: Effect) -> tuple[int, int]:
    if isinstance(effect, Set):
        return (3 if effect.target == RESULT else 4), 0
    path = effect.target if isinstance(effect, Overwrite) else effect.path
    if path.root == RETURN:
        return 4, 0
    return (2, path.root) if isinstance(effect, Take) and not path.steps else (1, 0)
