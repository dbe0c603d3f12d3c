"""Apply a callee's model: check its constraints, and then follow each outcome whose guard may hold."""

from collections.abc import Iterable

from msgspec import Struct

from ownership.simulate.calls.constraints import CheckedNeed, ConstraintChecker
from ownership.simulate.calls.results import apply_results
from ownership.simulate.calls.translation import Translation
from ownership.simulate.model import Model
from ownership.simulate.run import SimulationRun
from ownership.symbolic.arithmetic import linear
from ownership.symbolic.calls.site import Site, record_outcome
from ownership.symbolic.conditions import Test, assume, range_of
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.rules import rely
from ownership.symbolic.state import RAISED, RETURNED, State
from ownership.symbolic.terms import Term, is_independent


class _Choice(Struct, frozen=True):
    """An outcome of the model that this call may take."""

    number: int
    outcome: State
    tests: list[Test]  # what the caller has yet to assume

    @property
    def subjects(self) -> list[Term]:
        return [linear(value)[0] for value, _ in self.tests if isinstance(value, Term)]


def apply_model(run: SimulationRun, state: State, site: Site, model: Model) -> list[State]:
    run.work += len(model.constraints) // 4 + len(model.outcomes)
    translation = Translation(run, state, site)
    checker = ConstraintChecker(run, state, site, translation)
    checked = {key: checker.check(*key, constraints) for key, constraints in model.constraints.items()}
    for latent in model.latent_faults:
        checker.check_latent(latent)
    possible = [
        _Choice(number, outcome, tests)
        for number, outcome in enumerate(model.outcomes)
        # An outcome that throws counts only at a call that can receive the exception.
        if (site.step.raised or RAISED not in outcome.registers)
        and (tests := translation.open_tests(outcome.facts)) is not None
    ]
    choices = [choice for choice in possible if not _is_a_guess(choice, possible)] if len(possible) > 1 else possible
    if not choices and not any(check.culprit for check in checked.values()):
        run.stopped.append(state.edges)  # the callee never returns, as with `exit`
    going = []
    for choice in choices:
        taken = state if choice is choices[-1] else state.fork()  # the translation reads `state`, so it goes last
        if not all(assume(taken, test) for test in choice.tests):
            continue
        if len(choices) > 1:
            _record_outcome(run, taken, site, choice, choices)
        if _relies(taken, map(checked.__getitem__, choice.outcome.used)):
            apply_results(run, taken, site, translation, choice.outcome)
            going.append(taken)
    return going


def _relies(state: State, needs: Iterable[CheckedNeed]) -> bool:
    """Let a path go on as if the needs that its outcome used were met. Return False if a fault ends the path."""
    for check in needs:
        if (check.subject or check.culprit) and not rely(state, check.subject, check.need, check.culprit):
            return False
    return True


def _released(outcome: State) -> list[Term]:
    """The caller's objects that an outcome releases."""
    return [term for term in outcome.typestates if not term.atoms and outcome.is_released(term)]


def _is_announced(choice: _Choice, choices: list[_Choice]) -> bool:
    """Whether an outcome releases an input and the caller is told: by a distinct result, or as the block moves."""
    released, result = _released(choice.outcome), choice.outcome.registers.get(RETURNED)
    if any(choice.outcome.typestates[term].moved for term in released):
        return True
    sparing = [other.outcome for other in choices if not all(map(other.outcome.is_released, released))]
    if not isinstance(result, int) or not sparing:
        return False
    return not any(range_of(other, other.registers.get(RETURNED, result)).has(result) for other in sparing)


def _is_a_guess(choice: _Choice, choices: list[_Choice]) -> bool:
    """Whether an outcome releases an input on a condition that is not followed, such as a reference count.

    It is dropped in favour of an outcome with the same result that releases less.
    """
    if not choice.outcome.typestates or not any(term.atoms and not is_independent(term) for term in choice.subjects):
        return False
    released = _released(choice.outcome)
    alike = (other.outcome for other in choices if other.outcome.registers == choice.outcome.registers)
    is_moved = any(choice.outcome.typestates[term].moved for term in released)
    return not is_moved and any(set(_released(other)) < set(released) for other in alike)


def _record_outcome(run: SimulationRun, state: State, site: Site, choice: _Choice, choices: list[_Choice]) -> None:
    """Record the choice of an outcome as an assumption, and mark its edge if it can give a fault grounds."""
    outcome, subjects = choice.outcome, choice.subjects
    result = outcome.registers.get(RETURNED)
    is_null = result == 0 and site.step.returns.target is not None
    how = "throws" if RAISED in outcome.registers else f"returns {result}" if isinstance(result, int) else ""
    own = [assumption for assumption in outcome.assumptions if not assumption.about_inputs]
    is_exact = not outcome.vague
    # An assumption is *independent* if no invariant of the program can rule it out.
    independent = is_exact and all(assumption.independent for assumption in own) and all(map(is_independent, subjects))
    subject = subjects[0] if subjects and not own and is_exact else None
    message = how and f"when '{site.title}' {'returns null' if is_null else how}"
    edge = record_outcome(run, state, choice.number, message, outcome.assumptions, subject, independent)
    if outcome.typestates and _is_announced(choice, choices):
        run.announced_releases |= edge
    if is_null and not any(allowed == ZERO for _, allowed in choice.tests):
        run.null_results |= edge
