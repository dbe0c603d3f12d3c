"""Functions like `ioctl`, in which a number says what is to be done with a pointer argument."""

from collections.abc import Iterator
from math import inf

from ownership.infer.limits import MOST_COMMANDS
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import Ref, Symbol
from ownership.infer.walk.walker import Exit
from ownership.ir.types import TypeKind
from ownership.symbolic.ranges import Range


def taking(frame: Frame, exits: list[Exit]) -> tuple[int, list[int]] | None:
    """The position of the command, and the few values of it for which an argument is taken."""
    for argument in frame.parameters:
        for position, ranges in _commands(frame, exits, argument):
            codes = {code for each in ranges for code in codes_in(each) or range(MOST_COMMANDS + 1)}
            if len(codes) <= MOST_COMMANDS and codes != {0}:  # zero against the rest is a flag
                return position, sorted(codes)
    return None


def is_beyond_telling(frame: Frame, exits: list[Exit], argument: Symbol) -> bool:
    """Whether a `void *` is still taken for some commands only, now that the exits are sorted into cases."""
    if argument not in frame.parameters:
        return False
    target = frame.function.parameter_types[frame.parameters.index(argument)].target
    return target is not None and target.kind is TypeKind.VOID and any(_commands(frame, exits, argument))


def codes_in(known: Range) -> set[int] | None:
    """None if there are too many."""
    if known.high - known.low - len(known.holes) >= MOST_COMMANDS:
        return None
    return set(filter(known.has, range(int(known.low), int(known.high) + 1)))


def _commands(frame: Frame, exits: list[Exit], argument: Symbol) -> Iterator[tuple[int, set[Range]]]:
    """The numbers that are bounded wherever the argument is taken, and may be something else where it is not.

    A function that is never called gets none, as nobody would check what it leaves to its callers.
    """
    given = [each for each in exits if not each.state.is_void(argument)] if argument.pointer else []
    spent = [each for each in given if each.state.account(argument).balance.lowest < 0]
    left = [each for each in given if each.state.account(argument).balance.lowest >= 0]
    graph, name = frame.knowledge.structure.graph, frame.function.name
    if not (spent and left and (name in graph.called or name in graph.targets.address_taken)):
        return
    for position, command in enumerate(frame.parameters):
        ranges = {each.state.range_of(Ref(command)) for each in spent}
        others = {each.state.range_of(Ref(command)) for each in left}
        if not command.pointer and all(each.high - each.low < inf for each in ranges) and not others <= ranges:
            yield position, ranges
