"""Simulate a whole program, callees first.

1. Take a function's paths forward, testing each step by the rules (`paths/`, `steps`, `machine/`).
2. At a call, emulate the callee's model or its spec (`calls/`, `containers/`).
3. Make the function's own model from the paths that return, and from the tests that it leaves to its callers.
4. Rank the faults that its paths ran into, and put them into words (`verdicts/`).
"""

from collections.abc import Callable
from typing import NamedTuple

from ownership.findings.warning import Warning
from ownership.ir.units import RESULT, Function, Skipped
from ownership.program.link import Program
from ownership.program.skipping import skipping
from ownership.simulate.interfaces.entry import assume_annotations
from ownership.simulate.interfaces.exits import withdraw_demands
from ownership.simulate.interfaces.observers import Observers
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import State
from ownership.simulate.machine.terms import Sort
from ownership.simulate.model import RESULT_POSITION
from ownership.simulate.paths.exits import model_of
from ownership.simulate.paths.explorer import Explorer
from ownership.simulate.steps import take_step
from ownership.simulate.verdicts.warnings import Verdict, verdicts_on, warnings_of
from ownership.simulate.world import Options, World

_SMALL_CYCLE = 6  # functions that call each other, and are simulated twice


class Simulation(NamedTuple):
    warnings: list[Warning]
    simulated: int
    skipped: list[Skipped]


def simulate(program: Program, options: Options, progress: Callable[[int, int], None]) -> Simulation:
    world = World(program, options, take_step)
    verdicts: dict[str, list[Verdict]] = {}
    skipped: dict[str, Skipped] = {}
    for group in world.calls.groups:
        is_cycle = len(group) > 1 or group[0] in world.calls.callees[group[0]]
        for name in group * (2 if is_cycle and len(group) <= _SMALL_CYCLE else 1):
            with skipping(program.functions[name], skipped):
                verdicts[name] = _simulate(world, program.functions[name])
        progress(len(verdicts), len(world.calls.callees))
    written = [name for name in verdicts if not program.functions[name].system]
    found = warnings_of((each for name in written for each in verdicts[name]), world.witnessed)
    warnings = [*found, *Observers(program, world.members).warnings()]
    return Simulation(warnings, len(written), list(skipped.values()))


def _simulate(world: World, function: Function) -> list[Verdict]:
    run = Run(world, function)
    exits = Explorer(run).explore(_entry(run))
    verdicts = verdicts_on(run)
    withdraw_demands(run)
    if exits or not run.faults:  # a function that always fails must not hide its callers' code
        world.models[function.name] = model_of(run, exits)
    return verdicts


def _entry(run: Run) -> State:
    state = State(registers={RESULT: run.terms.symbol(Sort.PARAMETER, RESULT_POSITION)})
    for position, name in enumerate(run.function.parameters):
        state.registers[name] = run.terms.symbol(Sort.PARAMETER, position)
    assume_annotations(run, state)
    return state
