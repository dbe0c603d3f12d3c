"""Sort a function's exits into the few cases that a caller can tell apart.

Within a case, every exit must do the same to ownership. So the fewer the cases, the more is checked here
rather than left to callers: they are told apart by the sign of the result, and by flags where those matter.
"""

from functools import reduce
from typing import NamedTuple

from ownership.infer.walk import partition
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import is_tracked
from ownership.infer.walk.ranges import ANY, POINTER, Range
from ownership.infer.walk.values import Ref, Symbol
from ownership.infer.walk.walker import Exit
from ownership.ir.operations import Comparison
from ownership.spec.vocabulary import Path, Test

MOST_FLAGS = 3


class Case(NamedTuple):
    exits: list[Exit]
    result: Range
    guard: tuple[Test, ...] = ()  # on the arguments


def cases(frame: Frame, exits: list[Exit]) -> list[Case]:
    found = []
    for case in _by_result(frame, exits):
        for part in _by_flags(frame, case, MOST_FLAGS):
            found += _by_missing_argument(frame, part)
    return found


def _by_result(frame: Frame, exits: list[Exit]) -> list[Case]:
    signs: tuple[Comparison, ...] = ("==", ">") if frame.function.returns.is_data_pointer else ("<", "==", ">")
    valued = [each for each in exits if each.value is not None]
    if not valued:
        return [Case(exits, ANY)] if exits else []
    found = []
    for sign in signs:
        members = [narrowed for each in exits if (narrowed := _narrowed(each, sign))]
        if members:
            whole = (POINTER if len(signs) == 2 else ANY).where(sign, 0) or ANY
            ranges = [whole if each.value is None else each.state.range_of(each.value) for each in members]
            found.append(Case(members, reduce(Range.hull, ranges)))
    return found


def _narrowed(whole: Exit, sign: Comparison) -> Exit | None:
    if whole.value is None:
        return whole
    known = whole.state.range_of(whole.value)
    part = known.where(sign, 0)
    if part is None or part == known:
        return whole if part else None
    state = whole.state.fork()
    assume(state, whole.value, sign, 0)
    return whole._replace(state=state)


def _behaviour(each: Exit) -> object:
    result = each.value.symbol if isinstance(each.value, Ref) and each.state.object_of(each.value) else None
    handed = (
        (result.path, each.state.account(result).balance)
        if result and (result.pointer or is_tracked(each.state, Ref(result)))
        else None
    )
    return frozenset(partition.view(each.state).items()), handed


def _by_flags(frame: Frame, case: Case, most: int) -> list[Case]:
    behaviours = [_behaviour(each) for each in case.exits]
    if most == 0 or len(set(behaviours)) < 2:
        return [case]
    for position, parameter in enumerate(frame.parameters):
        if not _is_flag(parameter, case) or any(test.left == Path(position) for test in case.guard):
            continue
        ranges = [each.state.range_of(Ref(parameter)) for each in case.exits]
        sides: dict[Comparison, list[int]] = {
            sign: [index for index, known in enumerate(ranges) if known.where(sign, 0)] for sign in ("==", "!=")
        }
        off, on = ({behaviours[index] for index in side} for side in sides.values())
        if off and on and off != on:
            parts = (
                Case([case.exits[index] for index in side], case.result, (*case.guard, Test(Path(position), sign, 0)))
                for sign, side in sides.items()
            )
            return [piece for part in parts for piece in _by_flags(frame, part, most - 1)]
    return [case]


def _is_flag(parameter: Symbol, case: Case) -> bool:
    """A number or a callback is one. So is a buffer that is returned if given, and allocated if not."""
    if not parameter.pointer:
        return all(each.state.account(parameter).balance.lowest == 0 for each in case.exits)
    given = [each for each in case.exits if not each.state.is_void(parameter)]
    return 0 < len(given) < len(case.exits) and all(each.value == Ref(parameter) for each in given)


def _by_missing_argument(frame: Frame, case: Case) -> list[Case]:
    """A result that only a null argument leads to is none of the business of callers who pass none."""
    reasons = [each.state.nulls - {None} for each in case.exits]
    if not all(reasons) or frame.function.returns.spelling == "void":
        return [case]
    tests = sorted({test for each in reasons for test in each if test}, key=repr)
    return [
        Case(
            [each for each, why in zip(case.exits, reasons, strict=True) if test in why],
            case.result,
            (*dict.fromkeys((*case.guard, test)),),
        )
        for test in tests
    ]
