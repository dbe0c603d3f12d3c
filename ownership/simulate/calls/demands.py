"""A callee's demands, at one call: each is met, is a fault, or becomes a demand of the caller's own."""

from msgspec import Struct
from msgspec.structs import replace

from ownership.simulate.calls.translation import Translation
from ownership.simulate.model import Demand, Premise
from ownership.simulate.run import Recording, guard_of
from ownership.symbolic.arithmetic import linear
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import Test, assume
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.rules import breach, is_callers, subject_of
from ownership.symbolic.state import LIVE, VALID, Need, State
from ownership.symbolic.terms import Sort, Term, is_free

_MOST_CALLS = 12  # on the way to a use. A longer way is told without its middle.


class Met(Struct, frozen=True):
    """What a callee's need comes to in the caller."""

    subject: Term | None
    need: Need
    culprit: Culprit | None = None


class Demands:
    def __init__(self, run: Recording, state: State, site: Site, words: Translation) -> None:
        self._run, self._state, self._site, self._words = run, state, site, words

    def meet(self, term: Term, need: Need, demands: list[Demand]) -> Met:
        run, state = self._run, self._state
        if need.after:
            self._meet_aliasing(term, need, demands[0])
            return Met(None, need)
        if need is VALID and self._site.nullable_object and term.sort is Sort.PARAMETER and term.name == 0:
            need = LIVE
        value = self._words.value(term)
        subject = subject_of(state, value, need)
        if subject is not None and (subject, need) in state.used and subject not in state.marks:
            return Met(None, need)
        culprit = breach(run, state, value, need)
        passes_on = subject and is_callers(state, subject, need) and not run.is_settled(state, subject, need)
        for demand in demands if culprit or passes_on else ():
            tests = self._words.open_tests(demand.guard)
            if tests is None or (trial := self._assuming(tests)) is None:
                continue
            use, assumed = self._use(term, demand), [each for each, _ in tests if isinstance(each, Term)]
            if subject and passes_on:
                run.defer(trial, subject, need, use, demand.certain and not any(each.atoms for each in assumed))
            if culprit and (still := breach(run, trial, value, need)):
                run.report(trial, still, need, use, demand.certain and all(map(is_free, assumed)))
                state.harmed |= demand.certain and not tests
                return Met(subject, need, culprit)
        return Met(subject, need)

    def _meet_aliasing(self, term: Term, need: Need, demand: Demand) -> None:
        state, value, released = self._state, self._words.value(term), self._words.value(need.after or 0)
        if not (isinstance(value, Term) and isinstance(released, Term) and value.base is released.base):
            return
        if (
            need.released
            and not state.is_released(value)
            and (tests := self._words.open_tests(demand.guard)) is not None
        ):
            culprit = Culprit(Breach.FREED, replace(need.released, cause=self._site.step.at), value.birth)
            self._run.report(state, culprit, need, self._use(term, demand), free=demand.certain and not tests)
            state.harmed |= demand.certain and not tests

    def weigh(self, premise: Premise) -> None:
        """See whether this call brings about a fault in the callee, or leaves that to its own callers."""
        run, world = self._run, self._run.world
        tests = None if premise.cause in world.witnessed else self._words.open_tests(premise.guard)
        if tests is None or (trial := self._assuming(tests)) is None:
            return
        values = [value for value, _ in tests if isinstance(value, Term)]
        strict = {linear(value)[0] for term in premise.strict if isinstance(value := self._words.value(term), Term)}
        inputs = [each for each in values if not each.atoms] if world.is_called(run.function.name) else []
        if not all(is_free(each) and linear(each)[0] not in strict for each in values if each not in inputs):
            return
        if inputs:
            run.premises.append(Premise(premise.cause, guard_of(trial), frozenset(strict)))
        else:
            world.witnessed.add(premise.cause)

    def _assuming(self, tests: list[Test]) -> State | None:
        """A view of the path with more facts. It shares all else."""
        if not tests:
            return self._state
        trial = replace(self._state, facts=self._state.facts.copy())
        return trial if all(assume(trial, test) for test in tests) else None

    def _use(self, term: Term, demand: Demand) -> Use:
        site = self._site
        operand = site.operand(term.name) if term.sort is Sort.PARAMETER and isinstance(term.name, int) else None
        inner = demand.use.inner if demand.use.inner and demand.use.depth >= _MOST_CALLS else demand.use
        return Use(
            self._run.function, site.step.at, operand, self._state.assumptions, site.title, inner, inner.depth + 1
        )
