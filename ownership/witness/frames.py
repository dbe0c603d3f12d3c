"""The calls that a replay has entered and not yet left.

A path has one table of registers. While a callee runs, those of its callers stay there under other names, so that
merging and the search for references see them as they see any other.
"""

from collections.abc import Container
from typing import NamedTuple

from ownership.ir.flow import Flow
from ownership.ir.operations import Call
from ownership.ir.units import Function
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term, Value

_SUSPENDED = "^"


class Frame(NamedTuple):
    function: Function
    call: Call | None = None  # None for the function that the replay starts from
    arguments: tuple[Value, ...] = ()  # of all the paths that entered together


class Context(NamedTuple):
    """All that a replay holds about the calls under way, so that it can turn from one path to another."""

    frames: tuple[Frame, ...]
    flow: Flow
    locals: dict[str, Term]
    activation: tuple[int, ...]
    places: int  # how many of those calls are at the claim's place
    origins: int  # how many are calls that its object comes from
    waypoints: int  # how many are other steps that the warning speaks of


def innermost(state: State) -> list[tuple[str, Value]]:
    """The innermost frame's registers."""
    return [entry for entry in state.registers.items() if entry[0][0] != _SUSPENDED]


def keep_live(state: State, live: Container[object]) -> None:
    """Drop the innermost frame's registers that will not be read again."""
    registers = state.registers
    state.registers = {name: registers[name] for name in registers if name in live or name[0] == _SUSPENDED}


def suspended(state: State) -> dict[str, Value]:
    """The registers of all the frames but the innermost."""
    return {name: value for name, value in state.registers.items() if name[0] == _SUSPENDED}


def suspended_name(name: str, depth: int) -> str:
    """What a register of the frame at this depth is called while a callee runs."""
    return f"{_SUSPENDED}{depth}{_SUSPENDED}{name}"


def suspend(state: State, depth: int) -> None:
    """Put aside the registers of the frame at this depth, which is about to call."""
    prefix = suspended_name("", depth)
    state.registers = {name if name[0] == _SUSPENDED else prefix + name: v for name, v in state.registers.items()}


def resume(state: State, depth: int) -> None:
    """Drop the callee's registers, and bring back those of the frame at this depth."""
    prefix = suspended_name("", depth)
    state.registers = {name.removeprefix(prefix): value for name, value in suspended(state).items()}
