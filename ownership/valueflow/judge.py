"""Judge each claim that inference makes: show a path for it, refute it, or leave it as it is.

1. Unfold the function, and ask for one of the claim's routes on which its object is plainly lost or released twice.
2. Failing that, ask whether any of its routes is possible at all.
3. Ask again within each caller, if all the callers are known.
"""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from ownership.findings.claims import Claim, Made, Spent
from ownership.ir.units import Duty, Function
from ownership.solver.satisfy import Witness, is_impossible, satisfy
from ownership.valueflow.cases import Case, cases_of
from ownership.valueflow.guards import questions
from ownership.valueflow.guards.unfolding import LimitError, Scope, Unfolding
from ownership.valueflow.paths import NO_PATH, Path, path_of
from ownership.valueflow.slices import Slicer
from ownership.valueflow.world import World

MOST_CALLERS = 4


class Answer(Enum):
    CONFIRMED = "confirmed"
    UNDECIDED = "undecided"
    UNFOUNDED = "unfounded"  # on every path, something else keeps the object or may release it
    REFUTED = "refuted"


class Verdict(NamedTuple):
    answer: Answer
    path: Path = NO_PATH


UNDECIDED, REFUTED = Verdict(Answer.UNDECIDED), Verdict(Answer.REFUTED)


class Judge:
    """Of one function's claims."""

    def __init__(self, world: World, function: Function) -> None:
        self._world, self._function = world, function
        self._slicer = Slicer(world)
        self._latest: dict[tuple[str, Scope], Unfolding | None] = {}

    def verdict(self, claim: Claim) -> Verdict:
        """Raises `WorkerError` if the solver fails."""
        function = self._function
        alone = self._within(function, claim, _decide)
        if alone.answer is Answer.UNFOUNDED and self._is_never_freed(function, claim):
            return UNDECIDED
        unconditional = alone.answer is Answer.CONFIRMED and not alone.path.notes and claim.subject is None
        still_escapes = claim.plain is not None and claim.lost and alone.answer is not Answer.CONFIRMED
        settled = alone.answer is Answer.REFUTED or unconditional or still_escapes
        return alone if settled else self._among_callers(function, claim, alone)

    def _among_callers(self, function: Function, claim: Claim, alone: Verdict) -> Verdict:
        covers_all = self._needs_any_arguments(claim) or not self._world.program.is_public(function.name)
        if alone.answer is Answer.CONFIRMED:  # it has its path, so all that a caller can do is to rule it out
            callers = self._callers(function) if covers_all else []
            is_refuted = bool(callers) and all(self._within(each, claim, _refute) == REFUTED for each in callers)
            return REFUTED if is_refuted else alone
        answers = set()
        for caller in self._callers(function):
            verdict = self._within(caller, claim, _decide)
            if verdict.answer is Answer.CONFIRMED:
                return verdict
            answers.add(verdict.answer)
        return REFUTED if covers_all and answers == {Answer.REFUTED} else alone

    def _is_never_freed(self, function: Function, claim: Claim) -> bool:
        """Whatever keeps such an object is no excuse."""
        places = claim.subject.places if isinstance(claim.subject, Made) else ()
        sources = [each for each in self._slicer.sources(function) if self._world.graph.step(each.node).at in places]
        return bool(sources) and not any(self._slicer.may_reach_release(self._slicer.of(each)) for each in sources)

    def _needs_any_arguments(self, claim: Claim) -> bool:
        """Unseen callers may pass anything. But to show a second release, it takes what a real caller passes."""
        return self._world.program.is_public(claim.function) and not isinstance(claim.subject, Spent)

    def _callers(self, function: Function) -> list[Function]:
        """Empty unless every way into the function is a plain call from one of a few others."""
        world = self._world
        names = dict.fromkeys(node.function for node in world.sites(function.name))
        indirect = function.name in world.calls.targets.address_taken or function.overrides
        if indirect or world.program.inlined[function.name] or function.name in names or len(names) > MOST_CALLERS:
            return []
        callers = [world.function(name) for name in names]
        return callers if all(each.duty is not Duty.DISPATCH for each in callers) else []

    def _within(self, root: Function, claim: Claim, ask: Callable[[Unfolding, Claim], Verdict]) -> Verdict:
        """The wrapper that made the object is looked into as well, if there is room."""
        name = claim.function
        scope = Scope() if root.name == name else Scope(name, self._needs_any_arguments(claim))
        origins = frozenset(claim.subject.places if isinstance(claim.subject, Made) and claim.open else ())
        if self._latest.get((root.name, scope), True) is None:  # too large even without it
            return UNDECIDED
        for each in dict.fromkeys([scope._replace(origins=origins), scope]):
            with suppress(LimitError, RecursionError):
                if (root.name, each) not in self._latest:
                    self._latest[root.name, each] = None
                    self._latest[root.name, each] = Unfolding(self._world, self._slicer, root, each)
                if (unfolding := self._latest[root.name, each]) and not unfolding.missed_focus:
                    return ask(unfolding, claim)
        return UNDECIDED


def _cases(unfolding: Unfolding, claim: Claim) -> list[Case]:
    return [
        case for run in questions.activations(unfolding, claim.function) for case in cases_of(unfolding, run, claim)
    ]


def _refute(unfolding: Unfolding, claim: Claim) -> Verdict:
    possible = unfolding.formulas.either(each.possible for each in _cases(unfolding, claim))
    return REFUTED if is_impossible(possible) else UNDECIDED


def _decide(unfolding: Unfolding, claim: Claim) -> Verdict:
    either, cases = unfolding.formulas.either, _cases(unfolding, claim)
    witness = satisfy(either(each.plain for each in cases))
    if isinstance(witness, Witness):
        case = next(each for each in cases if witness.holds(each.plain))
        return Verdict(Answer.CONFIRMED, path_of(unfolding, witness, case.activation, claim, case.subject))
    if not is_impossible(either(each.founded for each in cases)):
        return UNDECIDED
    impossible = is_impossible(either(each.possible for each in cases))
    return Verdict(Answer.REFUTED if impossible else Answer.UNFOUNDED)
