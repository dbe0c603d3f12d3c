"""Translate a callee's terms into the values that they have on one path of its caller.

A value's `birth` is its history: the notes for a warning, and the `cause` by which faults are grouped into warnings. A
value that the callee made gets this call as its cause, so that each call has a warning of its own.
"""

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.ir.types import Field
from ownership.simulate import limits
from ownership.simulate.model import Guard
from ownership.symbolic import arithmetic
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import GAP, Test, as_unsigned, decide, gap_in, resolved
from ownership.symbolic.containers import members
from ownership.symbolic.ranges import Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import CALLER_VISIBLE, RESULT_POSITION, Sort, Source, Term, Value, Zero


class Translation:
    """The translation for one call. It reads the path's memory, so use it before the call changes anything."""

    def __init__(self, run: Run, state: State, site: Site) -> None:
        self._run, self._state, self._site = run, state, site
        self._known: dict[Term, Value] = {}

    def value(self, value: Value) -> Value:
        if type(value) is not Term:
            return self._zero(value) if type(value) is Zero else value
        known = self._known.get(value)
        if known is None:
            known = self._known[value] = self._step(value) if value.steps else self._symbol(value)
        return known

    def open_tests(self, guard: Guard) -> list[Test] | None:
        """The tests of a guard that the path has not decided yet. None if the path makes one of them false."""
        tests = []
        for term, allowed in guard.items():
            known = decide(self._state, test := self._test(term, allowed))
            if known is False:
                return None
            if known is None:
                tests.append(test)
        return tests

    def _test(self, term: Term, allowed: Range) -> Test:
        """Translate one test of a guard. `a < b` is kept as a range on the term `GAP(a, b)`, which is `a - b`."""
        if term.sort is Sort.COMPUTED and term.name == GAP and not term.steps:
            left, right = map(self._defined, term.parts)
            return gap_in(self._run.terms, self._state, left, right, allowed)
        return self._defined(term), allowed

    def _defined(self, value: Value) -> Value:
        """Translate an operand of a test or of arithmetic. An uninitialised one counts as an unknown number."""
        known = self.value(value)
        return self._run.unknown(value) if isinstance(known, Term) and known.sort is Sort.UNDEFINED else known

    def _zero(self, zero: Zero) -> Zero:
        """Translate a zero or null of the callee's into one that this call gave. One with no cause stays as it is."""
        if zero.birth.cause is None:
            return zero
        # A failed allocation stays `EXHAUSTED`, since that null is reported only if the user asks.
        at, source = self._site.step.at, zero.source if zero.source is Source.EXHAUSTED else Source.RETURNED
        birth = zero.birth.through(Note(at, f"it comes from '{self._site.title}'"))
        return Zero(source, replace(birth, cause=at, name=self._site.callee), zero.is_pointer)

    def _step(self, term: Term) -> Value:
        """Translate a term that is one step from another: `&p->member`, `&p[i]`, or, with no stride, `n + 1`."""
        base, step, run = self.value(term.parent), term.step, self._run
        if isinstance(step, Field):
            return arithmetic.member(run.layout, base, step)
        assert step is not None
        if not step.stride:
            return arithmetic.plus(base, step.constant)
        index = arithmetic.plus(self._defined(step.symbol) if step.symbol else 0, step.constant)
        return arithmetic.offset(run.terms, base, resolved(self._state, index), step.stride)

    def _symbol(self, term: Term) -> Value:
        """Translate a term that has no steps. One that callers cannot name becomes a new symbol."""
        run, site, sort = self._run, self._site, term.sort
        if sort is Sort.PARAMETER:
            assert isinstance(term.name, int)
            if 0 <= term.name < len(site.arguments):
                return site.arguments[term.name]
            return site.into if term.name == RESULT_POSITION and site.into is not None else run.unknown(term)
        if sort is Sort.INITIAL:  # what an address held when the callee began
            address = self.value(term.parts[0])
            if not isinstance(address, Term) or address.sort is Sort.UNDEFINED or self._state.is_released(address):
                return run.unknown(term)
            return members.load(run, self._state, address)
        if sort is Sort.COMPUTED:
            return self._computed(term)
        if sort in CALLER_VISIBLE:
            return run.terms.symbol(sort, term.name)
        birth = term.birth
        if sort is Sort.NEW or birth.nullable or birth.arbitrary:  # a new object, a possible null, or outside input
            birth = replace(birth.through(Note(site.step.at, f"it comes from '{site.title}'")), cause=site.step.at)
        # The life of a callee's local has ended by the time that the caller sees its address.
        return run.fresh(Sort.ENDED if sort is Sort.LOCAL else sort, birth, term)

    def _computed(self, term: Term) -> Value:
        """Apply a callee's operator, or its integer conversion, to the caller's values."""
        parts = tuple([resolved(self._state, self._defined(part)) for part in term.parts])
        for part in parts:
            if type(part) is Term and part.depth >= limits.MAX_TRANSLATED_DEPTH:
                return self._run.unknown(term)
        match term.name, parts:
            case arithmetic.UNSIGNED, (int(number),):
                return as_unsigned(self._run.terms, self._state, number)
            case arithmetic.NARROWED, (value, int(low), int(high)):
                return arithmetic.narrowed(self._run.terms, value, low, high)
        return arithmetic.compute(self._run.terms, str(term.name), parts)
