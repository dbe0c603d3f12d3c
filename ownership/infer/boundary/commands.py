"""Functions like `ioctl`, in which a number, the *command*, says what is to be done with an argument or a member."""

from collections.abc import Iterator
from math import inf

from ownership.infer.boundary.exit_case import ExitCase
from ownership.infer.limits import MOST_COMMANDS
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import Ref, Symbol
from ownership.infer.walk.walker import Exit
from ownership.ir.types import TypeKind
from ownership.spec.vocabulary import Path, Test
from ownership.symbolic.ranges import Range


def by_command(frame: Frame, cases: list[ExitCase]) -> list[ExitCase]:
    """Split all the cases by a command, if there is one for whose few values an input is taken.

    A case that takes nothing is split too, or a caller would think that it may follow the command that releases.
    """
    exits = [exit for case in cases for exit in case.exits]
    for group in (*(case.exits for case in cases), exits):
        if found := _taking_commands(frame, group):
            return [part for case in cases for part in _split(frame, case, *found)]
    return cases


def _split(frame: Frame, case: ExitCase, position: int, codes: list[int]) -> list[ExitCase]:
    """Split a case into one part for each of the `codes`, and one for all other commands.

    An exit that may also be another command's, as in `if (!device->ready) return 0;`, is left out of a code's part if
    that has exits of its own.
    """
    ranges = [exit.state.range_of(Ref(frame.parameters[position])) for exit in case.exits]
    is_own = [bool(possible := _codes_in(known)) and set(possible or ()) <= set(codes) for known in ranges]
    parts = []
    for code in codes:
        fitting = [index for index, known in enumerate(ranges) if known.has(code)]
        parts.append(([index for index in fitting if is_own[index]] or fitting, [Test(Path(position), "==", code)]))
    rest = [index for index, own in enumerate(is_own) if not own]
    parts.append((rest, [Test(Path(position), "!=", code) for code in codes]))
    return [
        case._replace(exits=[case.exits[index] for index in indices], guard=(*case.guard, *tests))
        for indices, tests in parts
        if indices
    ]


def _taking_commands(frame: Frame, exits: list[Exit]) -> tuple[int, list[int]] | None:
    """The position of the command, and the few values of it for which an input is taken. None if there is none."""
    accounts = (item for exit in exits for item in exit.state.accounts.items())
    taken = dict.fromkeys(symbol for symbol, account in accounts if symbol.path and account.balance.lowest < 0)
    for symbol in taken:
        for position, ranges in _commands(frame, exits, symbol):
            # A range that is too wide stands in as one code more than the limit, and so fails the test below.
            codes = {code for known in ranges for code in _codes_in(known) or range(MOST_COMMANDS + 1)}
            if len(codes) <= MOST_COMMANDS and codes != {0}:  # zero against the rest is a flag
                return position, sorted(codes)
    return None


def depends_on_command(frame: Frame, exits: list[Exit], argument: Symbol) -> bool:
    """Whether a `void *` is taken for only some of the commands that lead to `exits`, which are one case."""
    if argument not in frame.parameters:
        return False
    target = frame.function.parameter_types[frame.parameters.index(argument)].target
    return target is not None and target.kind is TypeKind.VOID and any(_commands(frame, exits, argument))


def _codes_in(known: Range) -> set[int] | None:
    """The numbers in a range, or None if there are too many to be commands."""
    if known.high - known.low - len(known.holes) >= MOST_COMMANDS:
        return None
    return set(filter(known.has, range(int(known.low), int(known.high) + 1)))


def _commands(frame: Frame, exits: list[Exit], argument: Symbol) -> Iterator[tuple[int, set[Range]]]:
    """The position and ranges of each number that is bounded where `argument` is taken, and differs elsewhere.

    A function that is never called has none, as nobody would check what it leaves to its callers.
    """
    present = [exit for exit in exits if not exit.state.is_absent(argument)] if argument.pointer else []
    taking = [exit for exit in present if exit.state.account(argument).balance.lowest < 0]
    leaving = [exit for exit in present if exit.state.account(argument).balance.lowest >= 0]
    graph, name = frame.knowledge.structure.graph, frame.function.name
    if not (taking and leaving and (name in graph.called or name in graph.targets.address_taken)):
        return
    for position, command in enumerate(frame.parameters):
        ranges = {exit.state.range_of(Ref(command)) for exit in taking}
        others = {exit.state.range_of(Ref(command)) for exit in leaving}
        if not command.pointer and all(known.high - known.low < inf for known in ranges) and not others <= ranges:
            yield position, ranges
