"""Simulate a whole program, callees first.

1. Take a function's paths forward, testing each step by the rules (`explorer`, on `symbolic/`).
2. At a call, emulate the callee's model (`calls/`) or its spec.
3. Make the function's own model from the paths that return, and from its constraints on callers (`summary`).
4. Decide which faults have grounds for a replay, and word their warnings (`reporting/`).
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Warning
from ownership.ir.units import Function, Skipped
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.packing import Unpacked
from ownership.schedule.resources import Resources
from ownership.schedule.runner import Runner
from ownership.schedule.tasks import Analysis
from ownership.schedule.waves import Meter, bottom_up, in_levels
from ownership.simulate import limits
from ownership.simulate.explorer import BlendingExplorer, ModelledRun
from ownership.simulate.observers import Observers
from ownership.simulate.packing import Graphs
from ownership.simulate.reporting.warnings import candidates_of, warnings_of
from ownership.simulate.summary import model_of
from ownership.simulate.world import Options, SimulationWorld
from ownership.symbolic.contracts.entry import entry_state


class Simulation(NamedTuple):
    suspects: list[Suspect]
    simulated: int
    skipped: list[Skipped]


def simulate(
    program: Program, calls: CallGraph, options: Options, resources: Resources, progress: Callable[[int, int], None]
) -> Simulation:
    simulator = Simulator(program, options, resources.is_self_contained, calls)
    world, meter = simulator.world, Meter(progress, len(simulator.world.calls.callees))
    with Runner(simulator, resources, revisits=False) as runner:
        for wave in bottom_up(world.calls, partial(_visits, world.calls), meter.advance):
            runner.run(wave)
    names = (name for group in world.calls.groups for name in group)
    written = [name for name in names if name not in runner.skipped and not program.functions[name].system]
    candidates = (candidate for _, group in world.candidates.items(written) for candidate in group)
    found = warnings_of(candidates, world.triggered)
    suspects = [*found, *map(_stated, Observers(program, world.members).warnings())]
    return Simulation(suspects, len(written), list(runner.skipped.values()))


def _visits(calls: CallGraph, group: list[str]) -> Iterator[list[str]]:
    """The waves for one group of functions. A small cycle goes twice, so that its calls find models."""
    is_cycle = len(group) > 1 or group[0] in calls.callees[group[0]]
    yield from in_levels(calls, group) * (2 if is_cycle and len(group) <= limits.MAX_CYCLE else 1)


class Simulator(Analysis):
    def __init__(
        self, program: Program, options: Options, is_self_contained: bool = False, calls: CallGraph | None = None
    ) -> None:
        codec = Unpacked() if is_self_contained else Graphs(program.functions)
        self.world = SimulationWorld(program, calls or CallGraph(program), options, codec)
        self.program, self.store, self.facts = program, self.world.store, self.world.facts

    def work(self, function: Function) -> None:
        run = ModelledRun(self.world, function)
        exits = BlendingExplorer(run).explore([entry_state(run)])
        self.world.candidates[function.name] = candidates_of(run) or None
        if exits or not run.faults:  # a function that always fails must not hide its callers' code
            self.world.models[function.name] = model_of(run, exits)

    def grounds(self) -> object:
        """What the cached tasks depend on. These are not the grounds of a fault."""
        return self.world.options, self.world.tables

    def recipe(self) -> Callable[[], Analysis]:
        return partial(Simulator, self.program, self.world.options)


def _stated(warning: Warning) -> Suspect:
    """A breach of an annotation that is found from the flow of values alone, so that there is no path to replay."""
    claim = Claim(function="", kind=warning.kind, note=warning.violations[0], is_simulated=True, is_stated=True)
    return Suspect(warning, (claim,))
