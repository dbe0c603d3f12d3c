"""Execute each function that needs no caller's data, as one task, and word the faults that are found."""

from collections.abc import Callable, Iterator
from functools import partial

from ownership.findings.warning import Kind, Note, Warning
from ownership.ir.types import Location, TypeKind, plain_name
from ownership.ir.units import Duty, Function, Skipped
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.program.spelling import spelled_operand
from ownership.schedule.packing import Typed
from ownership.schedule.resources import Resources
from ownership.schedule.runner import Runner
from ownership.schedule.tables import Latest
from ownership.schedule.tasks import Analysis
from ownership.symbolic.faults import KINDS, Breach
from ownership.witness import limits
from ownership.witness.execution.run import Execution, Fault, Moment
from ownership.witness.world import ALLOCATES, RELEASES, ReplayWorld

_IMPLICIT = (Duty.DISPATCH, Duty.DELETE)


def executed(program: Program, calls: CallGraph, resources: Resources) -> tuple[list[Warning], list[Skipped]]:
    """The first fault of each root, and the roots that could not be executed."""
    executor = Executor(program, calls)
    roots = [name for name in calls.callees if executor.is_root(program.functions[name])]
    with Runner(executor, resources, revisits=False) as runner:
        runner.run(roots)
    found = {(warning.kind, warning.at): warning for _, warning in executor.warnings.items(roots)}
    return list(found.values()), list(runner.skipped.values())


class Executor(Analysis):
    effort = 20

    def __init__(self, program: Program, calls: CallGraph | None = None) -> None:
        self._world = ReplayWorld(program, calls or CallGraph(program), unchecked_allocation=False)
        self.program, self.store, self.facts = program, self._world.store, self._world.facts
        self.warnings: Latest[str, Warning] = Latest(self.store, Typed(Warning))

    def is_root(self, function: Function) -> bool:
        """Whether a function makes all its own data: it takes only numbers and texts, and nothing calls it."""
        if function.name == "main":
            return True
        targets = (held.target or held for held in function.parameter_types)
        if (
            function.system
            or function.duty is not Duty.NONE
            or any(held.kind is not TypeKind.NUMBER for held in targets)
        ):
            return False
        name = function.name
        return not self._world.calls.called[name] and self._world.effects[name] == ALLOCATES | RELEASES

    def work(self, function: Function) -> None:
        self.facts.bodies.consult(function.name)
        self.warnings[function.name] = next(map(_warning, self._faults(function)), None)

    def _faults(self, root: Function) -> Iterator[Fault]:
        """Try one choice of inputs, and then those that differ from a choice that was tried at one more branch."""
        steps, scripts = limits.STEPS_FROM_MAIN if root.name == "main" else limits.STEPS_FROM_ROOT, [list[int]()]
        budget = steps
        for script in scripts:  # it grows
            run = Execution(self._world, root, script, False, steps)
            run.attempt()
            if run.fault and run.has_guessed_order:  # then the fault must not depend on that order
                twin = Execution(self._world, root, run.choices, True, budget)
                twin.attempt()
                yield from [run.fault] if twin.fault and _places(twin.fault) == _places(run.fault) else []
            elif run.fault:
                yield run.fault
            if (steps := steps - run.work) <= 0:
                return
            flipped = ([*run.choices[:number], 1 - side] for number, side in enumerate(run.choices))
            scripts += list(flipped)[len(script) :][: limits.EXECUTIONS - len(scripts)]

    def grounds(self) -> object:
        return self._world.tables, self._world.initialisers()

    def recipe(self) -> Callable[[], Analysis]:
        return partial(Executor, self.program)


def _places(fault: Fault) -> list[list[Location]]:
    """Where an object is allocated, released and used, with the calls under way."""
    moments = filter(None, (fault.allocation, fault.release, fault.moment))
    return [[*(frame.call.at for frame in each.frames if frame.call), each.at] for each in moments]


def _steps(moment: Moment) -> list[tuple[Function, Location]]:
    """The step that each frame is at, without the frames of functions that the programmer did not write."""
    places = [*(frame.call.at for frame in moment.frames if frame.call), moment.at]
    steps = zip((frame.function for frame in moment.frames), places, strict=True)
    return [(function, at) for function, at in steps if not function.system and function.duty not in _IMPLICIT]


def _calls(moment: Moment) -> Iterator[Note]:
    steps = _steps(moment)
    for (_, at), (callee, _) in zip(steps, steps[1:], strict=False):
        name = plain_name(callee.name)
        yield Note(
            at, f"the destructor '{name}' runs here" if callee.duty is Duty.DESTROY else f"'{name}' is called here"
        )


def _warning(fault: Fault) -> Warning:
    culprit, use, (function, at) = fault.culprit, fault.use, _steps(fault.moment)[-1]
    name = spelled_operand(use.function, use.operand) if use.function is function and use.operand else None
    it = f"'{name}'" if name else "a pointer"
    if culprit is None:
        kind, message = (
            Kind.MISMATCHED_FREE,
            f"{it} is allocated as '{{}}', but released as '{{}}'".format(*fault.families),
        )
    else:
        local = f"'{culprit.birth.name}'" if culprit.birth.name else "a temporary"
        ending = {Breach.FREED: "is used after it is freed", Breach.FREED_AGAIN: "is freed twice"}
        kind = KINDS[culprit.breach]
        message = f"{it} {ending.get(culprit.breach, f'is used after the life of {local} has ended')}"
    origin = fault.allocation and Note(_steps(fault.allocation)[-1][1], "it is allocated here")
    if fault.release:
        release = [*_calls(fault.release), Note(_steps(fault.release)[-1][1], "it is freed here")]
    else:
        release = list(culprit.birth.notes if culprit else ())
    return Warning(
        kind=kind,
        message=message,
        at=at,
        function=function.name,
        origin=origin,
        violations=(Note(at, message),),
        path=(*fault.conditions[-limits.CONDITIONS :], *release, *_calls(fault.moment)),
        conditions=len(fault.conditions),
    )
