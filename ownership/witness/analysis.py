"""Replay the claims of a whole program, as one task for each function that has some."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from msgspec.structs import replace

from ownership.findings.claims import DISPUTED, UNDECIDED, Answer, Claim, Verdict
from ownership.ir.debugging import debugging
from ownership.ir.units import Function, Skipped
from ownership.isolation.errors import WorkerError
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.packing import Typed
from ownership.schedule.resources import Resources
from ownership.schedule.runner import Runner
from ownership.schedule.tables import Latest
from ownership.schedule.tasks import Analysis
from ownership.witness import limits, lives
from ownership.witness.disputes import is_fatal, is_left_to_callers, is_misjudged
from ownership.witness.neglect import is_dropped, is_neglected
from ownership.witness.proving import Prover
from ownership.witness.searching import Searcher
from ownership.witness.world import ReplayWorld

_WAVE_A_JOB = 100  # functions. None waits for another, so waves are only for showing progress.

Batch = list[Claim]
"""The claims of one warning in one function. They share a budget."""


def verdicts_on(
    warnings: Iterable[Sequence[Claim]],
    replayer: "Replayer",
    resources: Resources,
    progress: Callable[[int, int], None],
) -> tuple[dict[Claim, Verdict], list[Skipped]]:
    """Replay the claims of each warning. A claim that is left out of the answer is undecided."""
    by_function: dict[str, list[Batch]] = defaultdict(list)
    for warning in warnings:
        claims = list(dict.fromkeys(warning))[: limits.CLAIMS]
        # A replay is worth its cost if a witness would confirm the warning, or a proof would take it off the report.
        wanted = (claim.function for claim in claims if claim.is_confirmable or claim.is_listed)
        for name in dict.fromkeys(filter(replayer.program.functions.__contains__, wanted)):
            by_function[name].append([claim for claim in claims if claim.function == name])
    for name, batches in by_function.items():
        replayer.claims[name] = batches
    names, wave = list(by_function), _WAVE_A_JOB * resources.jobs
    with Runner(replayer, resources, revisits=False) as runner:
        for start in range(0, len(names), wave):
            progress(start, len(names))
            runner.run(names[start : start + wave])
    verdicts: dict[Claim, Verdict] = {}
    for name, found in replayer.verdicts.items(names):
        verdicts.update(zip((claim for batch in by_function[name] for claim in batch), found, strict=True))
    consequence = ", so its warnings are neither confirmed nor refuted"
    return verdicts, [replace(each, reason=each.reason + consequence) for each in runner.skipped.values()]


class Replayer(Analysis):
    effort = 20

    def __init__(self, program: Program, unchecked_allocation: bool, calls: CallGraph | None = None) -> None:
        self._world = ReplayWorld(program, calls or CallGraph(program), unchecked_allocation)
        self.program, self.store, self.facts = program, self._world.store, self._world.facts
        self.claims: Latest[str, list[Batch]] = Latest(self.store, Typed(list[Batch]))
        self.verdicts: Latest[str, list[Verdict]] = Latest(self.store, Typed(list[Verdict]))

    def work(self, function: Function) -> None:
        batches = self.claims.get(function.name) or ()
        self.verdicts[function.name] = [verdict for batch in batches for verdict in self._verdicts(batch)]

    def _verdicts(self, batch: Batch) -> list[Verdict]:
        """One witness settles a warning. Its other claims are only tried for a refutation."""
        verdicts = dict.fromkeys(batch, UNDECIDED)
        try:
            verdicts.update((claim, DISPUTED) for claim in batch if is_left_to_callers(self._world, claim))
            verdicts.update((claim, Verdict(Answer.FATAL)) for claim in batch if is_fatal(self._world, claim))
            placed = [claim for claim in batch if verdicts[claim] is UNDECIDED and self._has_place(claim)]
            neglected = [claim for claim in placed if claim.is_definite and is_neglected(self._world, claim)]
            share = limits.DOUBTFUL_SHARE if all(claim.is_doubtful for claim in batch) and not neglected else 1
            searcher = Searcher(self._world, limits.SEARCH_STEPS // share)
            confirmable = [claim for claim in placed if claim.is_confirmable]
            found = searcher.first_witness(confirmable)
            found = found or lives.first_witness(self._world, confirmable, limits.STEPS_FOR_LIVES // share)
            verdicts.update([found] if found else searcher.latent)
            dropped = [] if found else [claim for claim in placed if is_dropped(self._world, claim)]
            prover = Prover(self._world)
            for claim in placed:
                # A proof blends an input that is null with one that is not, and so could miss a latent bad value.
                open_answers = [Answer.UNDECIDED] if claim.is_simulated else [Answer.UNDECIDED, Answer.LATENT]
                is_latent = verdicts[claim].answer is Answer.LATENT
                is_wanted = verdicts[claim].answer in open_answers and (
                    found or claim.is_listed or is_latent or claim in neglected or claim in dropped
                )
                if is_wanted and (answer := prover.answer(claim)) is not Answer.UNDECIDED:
                    verdicts[claim] = Verdict(answer)
                elif is_wanted and is_misjudged(self._world, claim):
                    verdicts[claim] = DISPUTED
            verdicts.update((claim, replace(verdicts[claim], is_plain=True)) for claim in dropped)
            verdicts.update((claim, replace(verdicts[claim], is_neglected=True)) for claim in neglected)
        except (WorkerError, MemoryError):
            raise
        except Exception:  # a fault here must not cost the warning, or the others
            if debugging():
                raise
        return list(verdicts.values())

    def _has_place(self, claim: Claim) -> bool:
        """Whether the body has a step at the claim's location. Inference may put a claim at a step that it made up."""
        body = self._world.body(claim.function)
        return bool(body and body.blocks_at(claim.note.at))

    def grounds(self) -> object:
        """What every task depends on, besides its recorded reads."""
        return self._world.unchecked_allocation, self._world.tables

    def recipe(self) -> Callable[[], Analysis]:
        """How to make this analysis again in another process."""
        return partial(Replayer, self.program, self._world.unchecked_allocation)
