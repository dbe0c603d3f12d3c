"""What the simulation of every function shares."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.ir.operations import Global
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals
from ownership.program.link import Program
from ownership.simulate.machine.terms import ANYTHING, BARE, place_mask
from ownership.simulate.model import Model


class Options(NamedTuple):
    max_paths: int
    unchecked_allocation: bool = False


@dataclass
class World:
    program: Program
    options: Options
    models: dict[str, Model] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.calls = CallGraph(self.program)
        self.constants = constant_globals(self.program)
        self._writes: dict[int, int] = {}

    def writes(self, name: str) -> int:
        """The places that a function may write, however deep."""
        footprint = self.calls.footprints.get(name)
        if footprint is None:
            return ANYTHING
        if id(footprint) not in self._writes:  # functions that call each other share one
            mask = ANYTHING
            for place in footprint.writes:
                mask |= BARE if place is None else place_mask(place.name if isinstance(place, Global) else place)
            self._writes[id(footprint)] = mask
        return self._writes[id(footprint)]
