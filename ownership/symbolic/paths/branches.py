"""Branches. A path that cannot decide a condition forks, and each copy assumes one side."""

from collections.abc import Iterator

from ownership.ir.operations import NEGATED, Branch
from ownership.symbolic.arithmetic import linear
from ownership.symbolic.conditions import Test, as_unsigned, assume, compare, decide, range_of
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.rules import require, zero_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import DEFINED, Assumption, State
from ownership.symbolic.terms import Sort, Term, Value, is_independent

_WORD = 1 << 32


def branch(run: Run, state: State, block: int, step: Branch) -> Iterator[tuple[int, State]]:
    """Yield each block that a path may go on to, with the path that goes there."""
    left, right = _operand(run, state, step, 0), _operand(run, state, step, 1)
    if step.comparison not in ("==", "!="):
        if step.unsigned:  # a run that covers all paths cannot assume that a symbol was unsigned to begin with
            left, right = (as_unsigned(run.terms, state, side, run.covers_all) for side in (left, right))
    elif isinstance(left, int) and isinstance(right, int) and min(left, right) < 0 and not (left - right) % _WORD:
        left = right  # one of them was converted to an unsigned type
    sides = step.comparison, NEGATED[step.comparison]
    tests = [compare(run.terms, state, left, comparison, right) for comparison in sides]
    for holds, taken in choose(run, state, block, tests):
        yield (step.then if holds else step.otherwise), taken


def _operand(run: Run, state: State, step: Branch, side: int) -> Value:
    operand = (step.left, step.right)[side]
    value = run.value(state, operand)
    if isinstance(value, Term):
        require(run, state, value, DEFINED, operand)
        if value.sort is Sort.UNDEFINED:
            return run.unknown(side)
    return value


def choose(run: Run, state: State, block: int, tests: list[Test]) -> Iterator[tuple[bool, State]]:
    """Yield each feasible side of a branch with its path. `tests` are the condition and its negation."""
    known = decide(state, tests[0])
    if known is not None:
        state.take(edge := run.edge((block, known)))
        value = tests[0][0]
        if isinstance(value, Term) and _is_unexplained_zero(state, value):
            # In `p = find(); if (!p) *p = 0;`, this test is the reason to give for the fault, so it is recorded.
            state.assumptions += (_assumption(run, edge, value, block, known),)
        yield known, state
        return
    assert isinstance(tests[0][0], Term)
    subject = linear(tests[0][0])[0]
    for holds, test, taken in ((True, tests[0], state.fork()), (False, tests[1], state)):
        if assume(taken, test):
            edge, now = run.edge((block, holds)), range_of(taken, subject)
            taken.take(edge)
            taken.assumptions += (_assumption(run, edge, subject, block, holds),)
            # A new block that is null, or a new handle that is negative, means that its supply is exhausted.
            taken.exhausted |= subject.sort is Sort.NEW and (now == ZERO or now.high < 0)
            is_unequal = len(test[1].holes) == 1  # this is the `!=` side of a test against a constant
            if is_unequal and _was_compared(taken.assumptions[:-1], subject):
                # The value is none of several constants, and the programmer may know that it is always one of them.
                run.weak_edges |= edge
            yield holds, taken


def _is_unexplained_zero(state: State, value: Term) -> bool:
    """Whether a value is zero on this path only by a callee's outcome, with no statement here to show for it."""
    return (zero := zero_of(state, value)) is not None and zero.birth.cause is None


def _assumption(run: Run, edge: int, subject: Term, block: int, holds: bool) -> Assumption:
    """It is *independent* if its subject comes from outside, so that no invariant of the program can rule it out."""
    return Assumption(edge, run.step.at, run.function, subject, block, holds, independent=is_independent(subject))


def _was_compared(assumptions: tuple[Assumption, ...], subject: Term) -> bool:
    """Whether an earlier branch tested the value for equality, as an earlier case of a `switch` does."""
    tests = (
        assumption.function.blocks[assumption.block].terminator
        for assumption in assumptions
        if assumption.subject is subject and assumption.block is not None
    )
    return any(isinstance(test, Branch) and test.comparison in ("==", "!=") for test in tests)
