"""What the simulations of all the functions share.

A *candidate* is a fault that may become a warning. A fault is *latent* if it depends on the function's inputs, and is
*triggered* once some caller passes inputs that lead to it.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.packing import Codec
from ownership.schedule.tables import Flags, Latest
from ownership.simulate.model import Candidate, Model
from ownership.simulate.reporting.statistics import CallStatistics
from ownership.symbolic.world import World


class Options(NamedTuple):
    max_paths: int
    unchecked_allocation: bool = False

    @property
    def few(self) -> int:
        """The number of paths that are cheap enough to keep apart, even if no check could tell them apart."""
        return max(4, self.max_paths // 12)

    @property
    def max_outcomes(self) -> int:
        """The most outcomes in a model. It is a fraction of `max_paths`, since each forks a caller's path."""
        return min(self.max_paths, max(5, self.max_paths // 10))


class SimulationWorld(World):
    """The program, with the models and candidates that its functions have yielded so far."""

    def __init__(self, program: Program, calls: CallGraph, options: Options, codec: Codec[Any]) -> None:
        self.options = options
        self.statistics = CallStatistics(program)
        super().__init__(program, calls, options.unchecked_allocation, self.statistics.of)
        self.models: Latest[str, Model] = Latest(self.store, codec)
        self.candidates: Latest[str, list[Candidate]] = Latest(self.store, codec)
        # The causes of the triggered faults. The builtin `ascii` turns each into text, which is its key in the store.
        self.triggered: Flags[Hashable] = Flags(self.store, ascii)

    def is_called(self, name: str) -> bool:
        return bool(self.calls.called[name])
