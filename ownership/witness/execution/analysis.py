"""Execute each function that needs no caller's data, as one task, and word the faults that are found."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise, takewhile
from typing import NamedTuple

from ownership.findings.claims import REFUTED, UNDECIDED, Answer, Claim, Verdict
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
from ownership.symbolic.faults import Breach
from ownership.witness import limits
from ownership.witness.execution.run import Execution, Fault, Moment, Taken
from ownership.witness.world import ALLOCATES, RELEASES, ReplayWorld

_IMPLICIT = (Duty.DISPATCH, Duty.DELETE)


class Executions(NamedTuple):
    warnings: list[Warning]  # the first fault of each root
    faultless: list[Taken]  # the steps of a `main` that releases each object once, on every choice of inputs
    skipped: list[Skipped]

    def refutations(self, verdicts: Mapping[Claim, Verdict], claims: Iterable[Claim]) -> dict[Claim, Verdict]:
        """Refute the undecided claims whose steps and tests the program takes with no harm."""
        places = set(self.faultless)
        plain = (each for each in claims if each.is_definite and not (each.is_stated or each.is_simulated))
        reached = (each for each in plain if places.issuperset(_steps_of(each)))
        return {each: REFUTED for each in reached if _is_open(verdicts.get(each, UNDECIDED))}


def _is_open(verdict: Verdict) -> bool:
    """Whether a claim has no witness, nor a path on which an allocation fails, as none does in an execution."""
    return verdict.answer in (Answer.UNDECIDED, Answer.LATENT) and not verdict.is_marginal


def _steps_of(claim: Claim) -> list[Taken]:
    return [(claim.note.at, None), *((at, not holds) for at, holds in (*claim.excluded, *claim.unusual))]


def executed(program: Program, calls: CallGraph, resources: Resources) -> Executions:
    executor = Executor(program, calls)
    roots = [name for name in calls.callees if executor.is_root(program.functions[name])]
    with Runner(executor, resources, revisits=False) as runner:
        runner.run(roots)
    found = {(warning.kind, warning.at): warning for _, warning in executor.warnings.items(roots)}
    is_closed = "main" in roots and "main" not in program.rivals
    faultless = executor.faultless.get("main") if is_closed else None
    return Executions(list(found.values()), faultless or [], list(runner.skipped.values()))


class Executor(Analysis):
    effort = 20

    def __init__(self, program: Program, calls: CallGraph | None = None) -> None:
        self._world = ReplayWorld(program, calls or CallGraph(program), unchecked_allocation=False)
        self.program, self.store, self.facts = program, self._world.store, self._world.facts
        self.warnings: Latest[str, Warning] = Latest(self.store, Typed(Warning))
        self.faultless: Latest[str, list[Taken]] = Latest(self.store, Typed(list[Taken]))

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
        places: set[Taken] | None = set()
        for run in self._executions(function):
            if run and run.fault and self._holds_in_any_order(function, run):
                self.warnings[function.name] = _warning(run.fault)
                return
            places = places | run.places if places is not None and run and run.is_clean else None
        self.faultless[function.name] = sorted(places, key=repr) if places and function.name == "main" else None

    def _executions(self, root: Function) -> Iterator[Execution | None]:
        """Try one choice of inputs, and then flip one more branch of each. None says that some remain untried."""
        steps, scripts = _budget(root), [list[int]()]
        for number, script in enumerate(scripts):  # it grows
            if steps <= 0 or number == limits.EXECUTIONS:
                yield None
                return
            yield (run := Execution(self._world, root, script, False, steps).attempt())
            steps -= run.work
            scripts += [[*run.choices[:n], 1 - side] for n, side in enumerate(run.choices) if n >= len(script)]

    def _holds_in_any_order(self, root: Function, run: Execution) -> bool:
        """Whether a fault owes nothing to the order that was guessed for some container's elements."""
        twin = (
            Execution(self._world, root, run.choices, True, _budget(root)).attempt() if run.has_guessed_order else run
        )
        if twin.fault and run.fault and run.fault.kind is Kind.MISMATCHED_FREE:  # any of the elements will do
            return twin.fault.moment == run.fault.moment
        return _places(twin.fault) == _places(run.fault)

    def grounds(self) -> object:
        return self._world.tables, self._world.initialisers()

    def recipe(self) -> Callable[[], Analysis]:
        return partial(Executor, self.program)


def _budget(root: Function) -> int:
    return limits.STEPS_FROM_MAIN if root.name == "main" else limits.STEPS_FROM_ROOT


def _places(fault: Fault | None) -> list[list[Location]]:
    """Where an object is allocated, released and used, with the calls under way."""
    moments = filter(None, (fault.allocation, fault.release, fault.moment) if fault else ())
    return [[*(frame.call.at for frame in each.frames if frame.call), each.at] for each in moments]


def _steps(moment: Moment) -> list[tuple[Function, Location]]:
    """The step that each frame is at, without the frames of functions that the programmer did not write."""
    places = [*(frame.call.at for frame in moment.frames if frame.call), moment.at]
    steps = zip((frame.function for frame in moment.frames), places, strict=True)
    return [(function, at) for function, at in steps if not function.system and function.duty not in _IMPLICIT]


def _maker(allocation: Moment) -> tuple[Function, Location]:
    """The step that allocates an object, outside any wrapper that returns plain memory."""
    steps = _steps(allocation)
    is_plain = (each.returns.target is not None and not each.returns.target.record for each, _ in reversed(steps))
    return steps[max(len(steps) - 1 - len(list(takewhile(bool, is_plain))), 0)]


def _calls(moment: Moment) -> Iterator[Note]:
    steps = _steps(moment)
    for (_, at), (callee, _) in pairwise(steps):
        name = plain_name(callee.name)
        yield Note(
            at, f"the destructor '{name}' runs here" if callee.duty is Duty.DESTROY else f"'{name}' is called here"
        )


def _message(fault: Fault, function: Function) -> str:
    culprit, use = fault.culprit, fault.use
    if use is None:
        maker = plain_name(_maker(fault.allocation or fault.moment)[0].name)
        return f"what '{maker}' allocates is never released, and is lost by the time that this returns"
    name = spelled_operand(function, use.operand) if use.function is function and use.operand else None
    it = f"'{name}'" if name else "a pointer"
    if culprit is None:
        return f"{it} is allocated as '{fault.families[0]}', but released as '{fault.families[1]}'"
    if culprit.breach is Breach.ENDED:
        local = f"'{culprit.birth.name}'" if culprit.birth.name else "a temporary"
        return f"{it} is used after the life of {local} has ended"
    return f"{it} is freed twice" if culprit.breach is Breach.FREED_AGAIN else f"{it} is used after it is freed"


def _warning(fault: Fault) -> Warning:
    culprit, (function, at) = fault.culprit, _steps(fault.moment)[-1]
    message, making = _message(fault, function), _calls(fault.allocation) if fault.allocation and not fault.use else ()
    origin = fault.allocation and Note(_maker(fault.allocation)[1], "it is allocated here")
    if fault.release:
        release = [*_calls(fault.release), Note(_steps(fault.release)[-1][1], "it is freed here")]
    else:
        release = list(culprit.birth.notes if culprit else ())
    return Warning(
        kind=fault.kind,
        message=message,
        at=at,
        function=function.name,
        origin=origin,
        violations=(Note(at, message),),
        path=tuple(dict.fromkeys((*fault.conditions[-limits.CONDITIONS :], *making, *release, *_calls(fault.moment)))),
        at_exit=fault.kind is Kind.LEAK and function.name == "main",
        conditions=len(fault.conditions),
    )
