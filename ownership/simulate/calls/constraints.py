"""Check a callee's constraints at one call. Each is met, is a fault, or becomes a constraint of the caller's own."""

from msgspec import Struct
from msgspec.structs import replace

from ownership.simulate import limits
from ownership.simulate.calls.translation import Translation
from ownership.simulate.model import Constraint, LatentFault
from ownership.simulate.run import SimulationRun, guard_of
from ownership.symbolic.arithmetic import linear
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import Test, assume
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.rules import culprit_of, is_deferrable, subject_of
from ownership.symbolic.state import LIVE, VALID, Need, State
from ownership.symbolic.terms import Sort, Term, is_independent


class CheckedNeed(Struct, frozen=True):
    """A callee's need in the caller's terms, with the culprit (the bad value) if the caller breaks it."""

    subject: Term | None
    need: Need
    culprit: Culprit | None = None


class ConstraintChecker:
    def __init__(self, run: SimulationRun, state: State, site: Site, translation: Translation) -> None:
        self._run, self._state, self._site, self._translation = run, state, site, translation

    def check(self, term: Term, need: Need, constraints: list[Constraint]) -> CheckedNeed:
        """Check one need under each of its guards that may hold. Report the first fault, or defer the need."""
        run, state = self._run, self._state
        if need.after:  # the callee uses `term` after it releases the input `need.after`
            self._check_aliasing(term, need, constraints[0])
            return CheckedNeed(None, need)
        if need is VALID and self._site.nullable_object and term.sort is Sort.PARAMETER and term.name == 0:
            need = LIVE  # this call accepts null, as `delete p` does, so the object need only not be freed
        value = self._translation.value(term)
        subject = subject_of(state, value, need)
        # The path has relied on this need already, and the object has no typestate that could break it.
        if subject is not None and (subject, need) in state.used and subject not in state.typestates:
            return CheckedNeed(None, need)
        culprit = culprit_of(run, state, value, need)
        passes_on = subject and is_deferrable(state, subject, need) and not run.is_settled(state, subject, need)
        for constraint in constraints if culprit or passes_on else ():
            tests = self._translation.open_tests(constraint.guard)
            if tests is None or (trial := self._assuming(tests)) is None:
                continue
            use, assumed = self._use(term, constraint), [tested for tested, _ in tests if isinstance(tested, Term)]
            if subject and passes_on:
                run.defer(trial, subject, need, use, constraint.certain and not any(symbol.atoms for symbol in assumed))
            if culprit and (still := culprit_of(run, trial, value, need)):
                run.report(trial, still, need, use, constraint.certain and all(map(is_independent, assumed)))
                state.harmed |= constraint.certain and not tests
                return CheckedNeed(subject, need, culprit)
        return CheckedNeed(subject, need)

    def _check_aliasing(self, term: Term, need: Need, constraint: Constraint) -> None:
        """Report a call like `f(p, p)`, where `f` frees one argument and then uses the other."""
        state, value, released = self._state, self._translation.value(term), self._translation.value(need.after or 0)
        if not (isinstance(value, Term) and isinstance(released, Term) and value.base is released.base):
            return
        if not need.released or state.is_released(value):
            return
        if (tests := self._translation.open_tests(constraint.guard)) is not None:
            culprit = Culprit(Breach.FREED, replace(need.released, cause=self._site.step.at), value.birth)
            self._run.report(state, culprit, need, self._use(term, constraint), exact=constraint.certain and not tests)
            state.harmed |= constraint.certain and not tests

    def check_latent(self, latent: LatentFault) -> None:
        """Record that this call triggers a latent fault of the callee, or make the fault latent in the caller."""
        run, world = self._run, self._run.world
        tests = None if latent.cause in world.triggered else self._translation.open_tests(latent.guard)
        if tests is None or (trial := self._assuming(tests)) is None:
            return
        values = [value for value, _ in tests if isinstance(value, Term)]
        translated = map(self._translation.value, latent.strict)
        strict = {linear(value)[0] for value in translated if isinstance(value, Term)}
        # Tests of this function's inputs are left to its callers. Any other test must be of a value that no invariant
        # constrains, and must not be `strict`: one that has to be seen to hold.
        inputs = [value for value in values if not value.atoms] if world.is_called(run.function.name) else []
        if not all(is_independent(value) and linear(value)[0] not in strict for value in values if value not in inputs):
            return
        if inputs:
            run.latent_faults.append(LatentFault(latent.cause, guard_of(trial), frozenset(strict)))
        else:
            world.triggered.add(latent.cause)

    def _assuming(self, tests: list[Test]) -> State | None:
        """A view of the path that also assumes `tests` and shares all but its facts. None if that is infeasible."""
        if not tests:
            return self._state
        trial = replace(self._state, facts=self._state.facts.copy())
        return trial if all(assume(trial, test) for test in tests) else None

    def _use(self, term: Term, constraint: Constraint) -> Use:
        """This call as a use, with the callee's use inside it. A chain that is too long skips the callee's link."""
        run, state, site = self._run, self._state, self._site
        operand = site.operand(term.name) if term.sort is Sort.PARAMETER and isinstance(term.name, int) else None
        use = constraint.use
        inner = use.inner if use.inner and use.depth >= limits.MAX_CALL_CHAIN else use
        given = run.value(state, operand) if operand else 0
        is_inside = isinstance(given, Term) and bool(given.steps)
        depth = inner.depth + 1
        return Use(run.function, site.step.at, operand, state.assumptions, site.title, inner, depth, is_inside)
