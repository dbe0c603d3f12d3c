"""Emulate a model: test its demands, and then follow each outcome whose guard may hold."""

from copy import copy

from ownership.findings.warning import Note
from ownership.simulate.calls.site import Site, turn
from ownership.simulate.calls.translation import Translation
from ownership.simulate.containers.dropping import drop_all
from ownership.simulate.machine import memory
from ownership.simulate.machine.arithmetic import linear
from ownership.simulate.machine.conditions import Test, assume, decide, range_of
from ownership.simulate.machine.lifetime import set_mark
from ownership.simulate.machine.ranges import ZERO
from ownership.simulate.machine.rules import breach, defer, guard_of, is_callers, is_settled, rely, report, subject_of
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import COUNTED, LIVE, RAISED, RETURNED, VALID, Mark, Need, State
from ownership.simulate.machine.terms import Sort, Term, Value, Zero, is_free
from ownership.simulate.model import Breach, Culprit, Demand, Guard, Model, Premise, Use

_Met = dict[tuple[Term, Need], tuple[Term | None, Need, Culprit | None]]
"""What each of the callee's needs comes to in the caller."""


def apply_model(run: Run, state: State, site: Site, model: Model) -> list[State]:
    run.work += (len(model.demands) + 4 * len(model.outcomes)) // 4
    words = Translation(run, state, site)
    met = {key: _meet(run, state, site, words, *key, demands) for key, demands in model.demands.items()}
    for premise in model.premises:
        _weigh(run, state, words, premise)
    possible = [
        (number, outcome, tests)
        for number, outcome in enumerate(model.outcomes)
        if (site.step.raised or RAISED not in outcome.registers)
        and (tests := _open_tests(state, words, outcome.facts)) is not None
    ]
    # All are translated first, since the last outcome changes the state that the translation reads.
    ways = [(state.fork() if each is not possible[-1] else state, *each) for each in possible]
    if not ways and not any(culprit for _, _, culprit in met.values()):
        run.stopped.append(state.edges)
    going = []
    for taken, number, outcome, tests in ways:
        if not all(assume(taken, test) for test in tests):
            continue
        if len(ways) > 1:
            _record_turn(run, taken, site, number, outcome, tests)
            run.warned |= taken.trail[-1].edge * _is_announced(outcome, [each for _, each, _ in possible])
        if all(rely(taken, *met[key]) for key in outcome.used):
            _apply(run, taken, site, words, outcome)
            going.append(taken)
    return going


def _open_tests(state: State, words: Translation, guard: Guard) -> list[Test] | None:
    """Those that the path has yet to assume. None if one is false."""
    tests = []
    for term, allowed in guard.items():
        known = decide(state, test := words.test(term, allowed))
        if known is False:
            return None
        if known is None:
            tests.append(test)
    return tests


def _weigh(run: Run, state: State, words: Translation, premise: Premise) -> None:
    """See whether this call brings about a fault in the callee, or leaves that to its own callers."""
    tests = None if premise.cause in run.world.witnessed else _open_tests(state, words, premise.guard)
    if tests is None or (trial := _assuming(state, tests)) is None:
        return
    values = [value for value, _ in tests if isinstance(value, Term)]
    strict = {linear(value)[0] for term in premise.strict if isinstance(value := words.value(term), Term)}
    inputs = [each for each in values if not each.atoms] if run.world.is_called(run.function.name) else []
    if not all(is_free(each) and linear(each)[0] not in strict for each in values if each not in inputs):
        return
    if inputs:
        run.premises.append(Premise(premise.cause, guard_of(trial), frozenset(strict)))
    else:
        run.world.witnessed.add(premise.cause)


def _assuming(state: State, tests: list[Test]) -> State | None:
    """A view of the path with more facts. It shares all else."""
    trial = copy(state)
    trial.facts = state.facts.copy()
    return trial if all(assume(trial, test) for test in tests) else None


def _meet(
    run: Run, state: State, site: Site, words: Translation, term: Term, need: Need, demands: list[Demand]
) -> tuple[Term | None, Need, Culprit | None]:
    is_argument = term.sort is Sort.PARAMETER
    if site.nullable_object and is_argument and term.name == 0 and need is VALID:
        need = LIVE
    value = words.value(term)
    if need.after:
        _meet_aliasing(run, state, site, words, term, need, demands[0])
        return None, need, None
    culprit, subject = breach(run, state, value, need), subject_of(state, value, need)
    passes_on = subject is not None and is_callers(state, subject, need) and not is_settled(run, state, subject, need)
    for demand in demands if culprit or passes_on else ():
        tests = _open_tests(state, words, demand.guard)
        if tests is None or (trial := _assuming(state, tests)) is None:
            continue
        use = _use(run, state, site, term, demand)
        if passes_on and subject is not None:
            defer(run, trial, subject, need, use, demand.certain and not any(_is_own(each) for each, _ in tests))
        if culprit and (still := breach(run, trial, value, need)):
            report(run, trial, still, need, use, demand.certain and all(is_free(each) for each, _ in tests))
            if demand.certain and not tests:
                state.harmed = True
            return subject, need, culprit
    return subject, need, None


def _is_own(value: Value) -> bool:
    return isinstance(value, Term) and bool(value.atoms)


def _meet_aliasing(
    run: Run, state: State, site: Site, words: Translation, term: Term, need: Need, demand: Demand
) -> None:
    value, released = words.value(term), words.value(need.after or 0)
    if not (isinstance(value, Term) and isinstance(released, Term) and value.base is released.base and need.released):
        return
    if (tests := _open_tests(state, words, demand.guard)) is not None and not state.is_released(value):
        culprit = Culprit(Breach.FREED, need.released._replace(cause=site.step.at), value.birth)
        report(run, state, culprit, need, _use(run, state, site, term, demand), free=demand.certain and not tests)
        state.harmed |= demand.certain and not tests


def _use(run: Run, state: State, site: Site, term: Term, demand: Demand) -> Use:
    operand = site.operand(term.name) if term.sort is Sort.PARAMETER and isinstance(term.name, int) else None
    return Use(run.function, site.step, operand, state.trail, site.title, demand.use)


def _is_announced(outcome: State, others: list[State]) -> bool:
    """Whether it releases an input, and its caller can tell that by the result, or must know it of a moving block."""
    released = [term for term in outcome.marks if not term.atoms and outcome.is_released(term)]
    if any(outcome.marks[term].moved for term in released):
        return True
    result = outcome.registers.get(RETURNED)
    sparing = [each for each in others if not all(map(each.is_released, released))]
    return (
        isinstance(result, int)
        and bool(sparing)
        and not any(range_of(each, each.registers.get(RETURNED, result)).has(result) for each in sparing)
    )


def _record_turn(run: Run, state: State, site: Site, number: int, outcome: State, tests: list[Test]) -> None:
    result = outcome.registers.get(RETURNED)
    how = "throws" if RAISED in outcome.registers else f"returns {result}" if isinstance(result, int) else ""
    if result == 0 and site.step.returns.target:
        how = "returns null"
    subjects = [linear(value)[0] for value, _ in tests if isinstance(value, Term)]
    own = [each for each in outcome.trail if not each.of_inputs]
    free = not outcome.vague and all(each.free for each in own) and all(map(is_free, subjects))
    subject = subjects[0] if subjects and not own and not outcome.vague else None
    turn(run, state, number, how and f"when '{site.title}' {how}", outcome.trail, subject, free)
    if how == "returns null" and not any(allowed == ZERO and isinstance(value, Term) for value, allowed in tests):
        run.null_results |= state.trail[-1].edge


def _apply(run: Run, state: State, site: Site, words: Translation, outcome: State) -> None:
    cells = [(words.value(cell), words.value(value)) for cell, value in outcome.cells.items()]
    fills = [(words.value(cell), fill) for cell, fill in outcome.fills.items()]
    marks = [
        (words.value(term), _seen_from(site, words, mark, bool(term.atoms) or outcome.harmed))
        for term, mark in outcome.marks.items()
    ]
    cleared = [(words.value(each.items), each) for each in outcome.cleared]
    escaped = [words.value(term) for term in outcome.escaped if term in outcome.fills]
    shuffled = [words.value(term) for term in outcome.shuffled]
    result = outcome.registers.get(RETURNED)
    result = run.unknown() if result is None else words.value(result)

    for items, each in cleared:
        if isinstance(items, Term):
            drop_all(run, state, items, each.element, each.birth.through(_through(site))._replace(cause=site.step.at))
    for value in site.arguments:  # the callee may have added a reference
        if isinstance(value, Term) and (mark := state.marks.get(value)) and mark.state == COUNTED and outcome.stray:
            del state.marks[value]
    if outcome.stray:
        memory.clobber(state, outcome.stray, also=_given(site))
    for address, fill in sorted(fills, key=lambda each: len(each[0].steps) if isinstance(each[0], Term) else 0):
        if isinstance(address, Term):
            if not isinstance(fill, Zero):
                memory.forget_reachable(run, state, address, shallow_too=False)
            memory.forget(run, state, address, fill)
    for address, value in cells:
        if isinstance(address, Term):
            memory.store(run, state, address, value, isinstance(value, Term) and address.sort is Sort.INITIAL)
    for value, mark in marks:
        if mark:
            set_mark(run, state, value, mark)
    if escaped:
        memory.expose(state, escaped)
    state.shuffled = state.shuffled.union(each for each in shuffled if isinstance(each, Term))
    state.exhausted |= outcome.exhausted
    site.finish(state, result, RAISED in outcome.registers)


def _given(site: Site) -> list[Term]:
    values: list[Value | None] = [*site.arguments, site.into]
    return [each for each in values if isinstance(each, Term)]


def _through(site: Site) -> Note:
    return Note(site.step.at, f"by way of this call to '{site.title}'")


def _seen_from(site: Site, words: Translation, mark: Mark, is_callees: bool) -> Mark | None:
    """To release what one was given is no fault, so that is put down to the call."""
    premise = 1 if mark.premise is None else words.value(mark.premise)
    if premise != 1 and (isinstance(premise, int) or premise.atoms):
        return None
    mark = mark._replace(premise=premise if isinstance(premise, Term) else None)
    birth = mark.birth.through(_through(site))
    return mark._replace(birth=birth if is_callees else birth._replace(cause=site.step.at))
