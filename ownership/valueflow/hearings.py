"""Judging as tasks: each has the claims of one function."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from ownership.findings.claims import Claim
from ownership.ir.debugging import debugging
from ownership.ir.units import Function, Skipped
from ownership.isolation.errors import WorkerError
from ownership.program.beliefs import Beliefs
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.packing import Typed
from ownership.schedule.resources import Resources
from ownership.schedule.runner import Runner
from ownership.schedule.tables import Latest
from ownership.schedule.tasks import Analysis
from ownership.valueflow.judge import UNDECIDED, Judge, Verdict
from ownership.valueflow.world import World

_WAVE_A_JOB = 100  # functions. None waits for another, so waves are only for showing progress.


def verdicts_on(
    claims: list[Claim], world: World, resources: Resources, progress: Callable[[int, int], None]
) -> tuple[dict[Claim, Verdict], list[Skipped]]:
    """A claim that is left out is undecided."""
    by_function: dict[str, list[Claim]] = defaultdict(list)
    for claim in dict.fromkeys(each for each in claims if each.routes and world.body(each.function)):
        by_function[claim.function].append(claim)
    if not by_function:
        return {}, []
    hearings = Hearings(world)
    for name, own in by_function.items():
        hearings.claims[name] = own
    names, wave = list(by_function), _WAVE_A_JOB * resources.jobs
    with Runner(hearings, resources, revisits=False) as runner:
        for start in range(0, len(names), wave):
            progress(start, len(names))
            runner.run(names[start : start + wave])
    heard = (zip(by_function[name], verdicts, strict=True) for name, verdicts in hearings.verdicts.items(by_function))
    consequence = ", so its warnings are neither confirmed nor refuted"
    skipped = [replace(each, reason=each.reason + consequence) for each in runner.skipped.values()]
    return {claim: verdict for pairs in heard for claim, verdict in pairs}, skipped


class Hearings(Analysis):
    effort = 20

    def __init__(self, world: World) -> None:
        self._world = world
        self.program, self.store, self.facts = world.program, world.store, world.facts
        self.claims: Latest[str, list[Claim]] = Latest(self.store, Typed(list[Claim]))
        self.verdicts: Latest[str, list[Verdict]] = Latest(self.store, Typed(list[Verdict]))

    def work(self, function: Function) -> None:
        judge = Judge(self._world, function)
        self.verdicts[function.name] = [_verdict(judge, each) for each in self.claims.get(function.name) or ()]

    def grounds(self) -> object:
        return sorted(map(str, self._world.external))

    def recipe(self) -> Callable[[], Analysis]:
        return partial(_hearings, self.program, self._world.beliefs)


def _hearings(program: Program, beliefs: Beliefs) -> Hearings:
    return Hearings(World(program, CallGraph(program), beliefs))


def _verdict(judge: Judge, claim: Claim) -> Verdict:
    try:
        return judge.verdict(claim)
    except (WorkerError, MemoryError):
        raise
    except Exception:  # a fault here must not cost the warning, or the others
        if debugging():
            raise
        return UNDECIDED
