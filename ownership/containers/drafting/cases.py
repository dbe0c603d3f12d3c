"""Group a routine's paths into the *cases* that a caller can tell apart: by its flags, and by its result.

A *flag* is a parameter that is compared with a constant, as in `if (free_items)`, or an output in `if (out != NULL)`.
A case has the effects of all its paths. So a loop over the elements counts as handling each, though it may not iterate.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from ownership.containers import limits
from ownership.containers.drafting.effects import EffectKind, ElementEffect, ElementEffects
from ownership.containers.tracing.facts import ElementCall
from ownership.containers.tracing.values import Count, Input, Value
from ownership.spec.vocabulary import RESULT, RETURN, Path, Test

# Effects on a container as a whole. A path that lacks them is taken to have had nothing to work on, as in
# `if (!list) return -1;`. So a routine with only these needs no case for each result.
_BULK = (EffectKind.INIT, EffectKind.DROP_ALL, EffectKind.CALL_ALL, EffectKind.SPLICE, EffectKind.ESCAPE)


class PathEffects(NamedTuple):
    tests: frozenset[tuple[int, int, bool]]  # a parameter, a constant, and whether they are equal
    result: Value | None
    effects: ElementEffects


class DraftCase(NamedTuple):
    guard: tuple[Test, ...]
    effects: frozenset[ElementEffect]
    returned: int | None = None  # the element parameter that is the result


def cases(paths: list[PathEffects], returns_pointer: bool, element_inputs: set[int]) -> list[DraftCase]:
    flags = _flags(paths)
    found = []
    for choice in product((True, False), repeat=len(flags)):
        tests = [(position, constant, equal) for (position, constant), equal in zip(flags, choice, strict=True)]
        guard = tuple(Test(Path(position), "==" if equal else "!=", constant) for position, constant, equal in tests)
        fitting = [path for path in paths if all(_admits(path, *test) for test in tests)]
        for case in _by_result(fitting, returns_pointer, element_inputs):
            found.append(case._replace(guard=guard + case.guard))
    return found


def _admits(path: PathEffects, position: int, constant: int, equal: bool) -> bool:
    """Whether a path is possible when the parameter at `position` does (`equal`) or does not equal `constant`."""
    others = (value for tested, value, same in path.tests if tested == position and same and value != constant)
    return (position, constant, not equal) not in path.tests and not (equal and any(True for _ in others))


def _flags(paths: list[PathEffects]) -> list[tuple[int, int]]:
    """Each parameter and constant whose comparison changes the effects. A test for a null callback needs no case."""
    found: dict[int, int] = {}
    for position, constant in sorted({test[:2] for path in paths for test in path.tests}):
        sides = [[path for path in paths if _admits(path, position, constant, equal)] for equal in (True, False)]
        one, other = ({effect for effect in _all_effects(side) if not _is_call_to(effect, position)} for side in sides)
        if all(sides) and one != other:
            found.setdefault(position, constant)
    return list(found.items())[: limits.FLAG_PARAMETERS]


def _is_call_to(effect: ElementEffect, position: int) -> bool:
    return isinstance(effect.other, ElementCall) and effect.other.callee == position


def _all_effects(paths: Iterable[PathEffects]) -> frozenset[ElementEffect]:
    return frozenset(effect for path in paths for effect in path.effects)


def _by_result(paths: list[PathEffects], returns_pointer: bool, element_inputs: set[int]) -> Iterator[DraftCase]:
    """Split paths into cases by their results, or give one case if the result does not tell their effects apart."""
    everything = _all_effects(paths)
    classes: dict[int | Input | None, list[PathEffects]] = defaultdict(list)  # None is any other result
    for path in paths:
        result = path.result
        # A class is a constant result (for a pointer, only null), or an element parameter that is returned.
        is_code = isinstance(result, int) and not (returns_pointer and result)
        is_element = isinstance(result, Input) and result.position in element_inputs
        classes[result if isinstance(result, (int, Input)) and (is_code or is_element) else None].append(path)
    effects = {key: _all_effects(members) for key, members in classes.items()}
    alike = len(set(effects.values())) <= 1 or all(effect.kind in _BULK for effect in everything)
    # A lookup like `find(table, key)` only peeks, and perhaps calls a comparator. It needs no case for a null result.
    others = (effect for effect in everything if effect.kind not in (EffectKind.CALL, EffectKind.CALL_ALL))
    alike |= returns_pointer and all((effect.kind, effect.other) == (EffectKind.PEEK, RETURN) for effect in others)
    if alike and not any(isinstance(key, Input) for key in classes):
        yield from [DraftCase((), everything)] if paths else ()
        return
    codes = sorted(key for key in classes if isinstance(key, int))
    # Too many codes make a draft long, so those with the commonest effects join the case for any other result.
    if len(codes) > limits.RESULT_CODES:
        usual = max(effects.values(), key=list(effects.values()).count)
        effects[None] = effects.get(None, usual) | usual
        codes = [code for code in codes if effects[code] != usual]
    for key in effects:
        if isinstance(key, Input):
            yield DraftCase((Test(RESULT, "!=", 0),), effects[key], key.position)
        elif key is None:
            yield DraftCase(_other_than(codes, classes[None], returns_pointer), effects[key])
        elif key in codes:
            yield DraftCase((Test(RESULT, "==", key),), effects[key])


def _other_than(codes: list[int], paths: list[PathEffects], returns_pointer: bool) -> tuple[Test, ...]:
    """The guard for a result that is none of `codes`. If they are errors, like -1, it is taken to be above them."""
    is_count = not returns_pointer and bool(paths) and all(isinstance(path.result, Count) for path in paths)
    if codes and max(codes) <= 0 and (is_count or min(codes) < 0):
        return (Test(RESULT, ">" if 0 in codes else ">=", 0),)
    return tuple(Test(RESULT, "!=", code) for code in codes)
