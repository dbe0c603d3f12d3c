"""Sort a routine's exits into the cases that a caller can tell apart: by flags, by null outputs and by the result.

Within a case the deeds are united. So a loop that may make no turn still counts as dealing with every element.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from ownership.containers.drafting.deeds import Deed, Deeds, Does
from ownership.containers.tracing.facts import Receiver
from ownership.containers.tracing.values import Count, Given, Value
from ownership.spec.vocabulary import RESULT, RETURN, Path, Test

_MOST_FLAGS = 2
_MOST_CODES = 6
_WHOLESALE = (Does.START, Does.DROP_ALL, Does.CALL_ALL, Does.GIVE_UP, Does.LOSE)


class Ending(NamedTuple):
    tests: frozenset[tuple[int, int, bool]]  # a parameter, a constant, and whether they are equal
    result: Value | None
    deeds: Deeds


class Case(NamedTuple):
    guard: tuple[Test, ...]
    deeds: frozenset[Deed]
    returned: int | None = None  # the element parameter that is the result


def cases(endings: list[Ending], returns_pointer: bool, taken_in: set[int]) -> list[Case]:
    flags = _flags(endings)
    found = []
    for choice in product((True, False), repeat=len(flags)):
        tests = [(position, constant, equal) for (position, constant), equal in zip(flags, choice, strict=True)]
        guard = tuple(Test(Path(position), "==" if equal else "!=", constant) for position, constant, equal in tests)
        fitting = [each for each in endings if all(_admits(each, *test) for test in tests)]
        found += [each._replace(guard=guard + each.guard) for each in _by_result(fitting, returns_pointer, taken_in)]
    return found


def _admits(ending: Ending, position: int, constant: int, equal: bool) -> bool:
    others = (value for tested, value, same in ending.tests if tested == position and same and value != constant)
    return (position, constant, not equal) not in ending.tests and not (equal and any(True for _ in others))


def _flags(endings: list[Ending]) -> list[tuple[int, int]]:
    """The tests of parameters that change what is done. A null callback takes nothing, so it needs no case."""
    found: dict[int, int] = {}
    for position, constant in sorted({test[:2] for each in endings for test in each.tests}):
        sides = [[each for each in endings if _admits(each, position, constant, equal)] for equal in (True, False)]
        one, other = ({deed for deed in _united(side) if not _is_call_to(deed, position)} for side in sides)
        if all(sides) and one != other:
            found.setdefault(position, constant)
    return list(found.items())[:_MOST_FLAGS]


def _is_call_to(deed: Deed, position: int) -> bool:
    return isinstance(deed.other, Receiver) and deed.other.who == position


def _united(endings: Iterable[Ending]) -> frozenset[Deed]:
    return frozenset(deed for each in endings for deed in each.deeds)


def _by_result(endings: list[Ending], returns_pointer: bool, taken_in: set[int]) -> Iterator[Case]:
    everything = _united(endings)
    classes: dict[int | Given | None, list[Ending]] = defaultdict(list)  # None is any other result
    for each in endings:
        result = each.result
        is_code = isinstance(result, int) and not (returns_pointer and result)
        is_own = isinstance(result, Given) and result.position in taken_in
        classes[result if isinstance(result, (int, Given)) and (is_code or is_own) else None].append(each)
    deeds = {key: _united(members) for key, members in classes.items()}
    alike = len(set(deeds.values())) <= 1 or all(deed.does in _WHOLESALE for deed in everything)
    # A result that is only looked at may be null without a case for that.
    alike |= (
        all(
            (deed.does, deed.other) == (Does.PEEK, RETURN) or deed.does is Does.CALL_ALL or deed.does is Does.CALL
            for deed in everything
        )
        and returns_pointer
    )
    if alike and not any(isinstance(key, Given) for key in classes):
        yield from [Case((), everything)] if endings else ()
        return
    codes = sorted(key for key in classes if isinstance(key, int))
    if len(codes) > _MOST_CODES:
        usual = max(deeds.values(), key=list(deeds.values()).count)
        deeds[None] = deeds.get(None, usual) | usual
        codes = [code for code in codes if deeds[code] != usual]
    for key in deeds:
        if isinstance(key, Given):
            yield Case((Test(RESULT, "!=", 0),), deeds[key], key.position)
        elif key is None:
            yield Case(_other_than(codes, classes[None], returns_pointer), deeds[key])
        elif key in codes:
            yield Case((Test(RESULT, "==", key),), deeds[key])


def _other_than(codes: list[int], endings: list[Ending], returns_pointer: bool) -> tuple[Test, ...]:
    """A result that is not a constant is taken to differ from those that are, and to be a count if they are errors."""
    is_count = not returns_pointer and bool(endings) and all(isinstance(each.result, Count) for each in endings)
    if codes and max(codes) <= 0 and (is_count or min(codes) < 0):
        return (Test(RESULT, ">" if 0 in codes else ">=", 0),)
    return tuple(Test(RESULT, "!=", code) for code in codes)
