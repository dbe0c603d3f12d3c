"""What the simulation of every function shares."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ownership.ir.operations import Global, Operation
from ownership.ir.types import Field
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals, constant_tables
from ownership.program.footprints import Written
from ownership.program.link import Program
from ownership.schedule.board import Board
from ownership.schedule.facts import Facts
from ownership.schedule.packing import Codec
from ownership.schedule.tables import Flags, Latest
from ownership.simulate.interfaces.members import Members
from ownership.simulate.machine.arithmetic import WHOLE
from ownership.simulate.machine.state import State
from ownership.simulate.machine.terms import ANYTHING, BARE, Index, Step, place_mask
from ownership.simulate.model import Model, Verdict
from ownership.simulate.verdicts.habits import Habits
from ownership.spec.vocabulary import Signature


class Options(NamedTuple):
    max_paths: int
    unchecked_allocation: bool = False

    @property
    def few(self) -> int:
        """How many paths stay apart though none of them holds anything that the others do not."""
        return max(4, self.max_paths // 12)

    @property
    def max_outcomes(self) -> int:
        return min(self.max_paths, max(5, self.max_paths // 10))


class World:
    def __init__(
        self,
        program: Program,
        options: Options,
        take_step: Callable[[Any, list[State], Operation], list[State]],  # for steps that hold others
        codec: Codec[Any],
    ) -> None:
        self.program, self.options, self.take_step = program, options, take_step
        self.calls = CallGraph(program)
        self.constants = constant_globals(program)
        self.members = Members(program)
        self.habits = Habits(program)
        self.tables = {(name, self._steps(way)): value for (name, way), value in constant_tables(program).items()}
        self.readings: dict[int, tuple[Signature, object]] = {}
        self._writes = self.calls.footprints.masks(_mask_of)

        self.board = Board()
        self.facts = Facts(self.board, program, self.calls, outside=self.habits.of)
        self.models: Latest[str, Model] = Latest(self.board, codec)
        self.verdicts: Latest[str, list[Verdict]] = Latest(self.board, codec)
        self.witnessed: Flags[Hashable] = Flags(self.board, ascii)  # the faults whose premise some caller makes true

    def _steps(self, way: tuple[Field | int, ...]) -> tuple[Step, ...]:
        steps = (
            each for each in way if (each != 0 if isinstance(each, int) else not self.program.layout.is_at_start(each))
        )
        return tuple(Index(None, each, WHOLE) if isinstance(each, int) else each for each in steps)

    def is_called(self, name: str) -> bool:
        return bool(self.calls.called[name])

    def writes(self, name: str) -> int:
        """The places that a function may write, however deep."""
        self.facts.interfaces.consult(name)
        return ANYTHING | self._writes.get(name, 0)


def _mask_of(place: Written) -> int:
    return BARE if place is None else place_mask(place.name if isinstance(place, Global) else place)
