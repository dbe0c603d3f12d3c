"""Emulate a model: test its demands, and then follow each outcome whose guard may hold."""

from collections.abc import Iterable

from msgspec import Struct

from ownership.simulate.calls.demands import Demands, Met
from ownership.simulate.calls.results import apply_results
from ownership.simulate.calls.translation import Translation
from ownership.simulate.model import Model
from ownership.simulate.run import Recording
from ownership.symbolic.arithmetic import linear
from ownership.symbolic.calls.site import Site, record_outcome
from ownership.symbolic.conditions import Test, assume, range_of
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.rules import rely
from ownership.symbolic.state import RAISED, RETURNED, State
from ownership.symbolic.terms import Term, is_free


class _Way(Struct, frozen=True):
    number: int
    outcome: State
    tests: list[Test]  # what the caller has yet to assume

    @property
    def subjects(self) -> list[Term]:
        return [linear(value)[0] for value, _ in self.tests if isinstance(value, Term)]


def apply_model(run: Recording, state: State, site: Site, model: Model) -> list[State]:
    run.work += len(model.demands) // 4 + len(model.outcomes)
    words = Translation(run, state, site)
    demands = Demands(run, state, site, words)
    met = {key: demands.meet(*key, each) for key, each in model.demands.items()}
    for premise in model.premises:
        demands.weigh(premise)
    possible = [
        _Way(number, outcome, tests)
        for number, outcome in enumerate(model.outcomes)
        if (site.step.raised or RAISED not in outcome.registers)
        and (tests := words.open_tests(outcome.facts)) is not None
    ]
    ways = [each for each in possible if not _is_a_guess(each, possible)] if len(possible) > 1 else possible
    if not ways and not any(each.culprit for each in met.values()):
        run.stopped.append(state.edges)
    going = []
    for way in ways:
        taken = state if way is ways[-1] else state.fork()  # the translation reads the first until the last
        if not all(assume(taken, test) for test in way.tests):
            continue
        if len(ways) > 1:
            _record_outcome(run, taken, site, way, ways)
        if _relies(taken, map(met.__getitem__, way.outcome.used)):
            apply_results(run, taken, site, words, way.outcome)
            going.append(taken)
    return going


def _relies(state: State, needs: Iterable[Met]) -> bool:
    for each in needs:
        if (each.subject or each.culprit) and not rely(state, each.subject, each.need, each.culprit):
            return False
    return True


def _released(outcome: State) -> list[Term]:
    return [term for term in outcome.marks if not term.atoms and outcome.is_released(term)]


def _is_announced(way: _Way, ways: list[_Way]) -> bool:
    """Whether it releases an input, and its caller can tell that by the result, or must know it of a moving block."""
    released, result = _released(way.outcome), way.outcome.registers.get(RETURNED)
    if any(way.outcome.marks[term].moved for term in released):
        return True
    sparing = [each.outcome for each in ways if not all(map(each.outcome.is_released, released))]
    if not isinstance(result, int) or not sparing:
        return False
    return not any(range_of(each, each.registers.get(RETURNED, result)).has(result) for each in sparing)


def _is_a_guess(way: _Way, ways: list[_Way]) -> bool:
    """Whether it releases something on a condition that nobody can know, such as a count that is no longer followed.

    The harmless thing to assume is another way that ends alike.
    """
    if not way.outcome.marks or not any(each.atoms and not is_free(each) for each in way.subjects):
        return False
    released = _released(way.outcome)
    alike = (each.outcome for each in ways if each.outcome.registers == way.outcome.registers)
    is_moved = any(way.outcome.marks[term].moved for term in released)
    return not is_moved and any(set(_released(each)) < set(released) for each in alike)


def _record_outcome(run: Recording, state: State, site: Site, way: _Way, ways: list[_Way]) -> None:
    outcome, subjects = way.outcome, way.subjects
    result = outcome.registers.get(RETURNED)
    is_null = result == 0 and site.step.returns.target is not None
    how = "throws" if RAISED in outcome.registers else f"returns {result}" if isinstance(result, int) else ""
    own = [each for each in outcome.assumptions if not each.of_inputs]
    free = not outcome.vague and all(each.free for each in own) and all(map(is_free, subjects))
    subject = subjects[0] if subjects and not own and not outcome.vague else None
    words = how and f"when '{site.title}' {'returns null' if is_null else how}"
    edge = record_outcome(run, state, way.number, words, outcome.assumptions, subject, free)
    if outcome.marks and _is_announced(way, ways):
        run.warned |= edge
    if is_null and not any(allowed == ZERO for _, allowed in way.tests):
        run.null_results |= edge
