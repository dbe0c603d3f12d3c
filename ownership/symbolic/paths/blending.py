"""*Blending* is a lossy join of two paths. It keeps what they agree on; the rest is unknown, which breaks no rule."""

from collections.abc import Hashable
from typing import TypeVar

from ownership.symbolic.arithmetic import are_in_one_array, index_of, offset
from ownership.symbolic.conditions import range_of
from ownership.symbolic.memory import expose, lose_sight
from ownership.symbolic.ranges import ALL
from ownership.symbolic.run import Run
from ownership.symbolic.state import Blank, State
from ownership.symbolic.terms import Index, Term, Value

Place = TypeVar("Place", str, Term)


class _Values:
    """Joins the values of two paths. A recursive closure would be a cycle, and keep both paths from being freed."""

    def __init__(self, run: Run, one: State, other: State) -> None:
        self._run, self._one, self._other = run, one, other
        self.facts = {
            term: known if known == rival else known.join(rival)
            for term, known in one.facts.items()
            if (rival := other.facts.get(term))
        }

    def blended(self, lefts: dict[Place, Value], rights: dict[Place, Value]) -> dict[Place, Value]:
        both = lefts | rights
        for place, value in both.items():
            if value is not (left := lefts.get(place)) or place not in rights:
                both[place] = self._either(left, rights.get(place), place)
        return both

    def _either(self, left: Value | None, right: Value | None, place: Hashable) -> Value:
        """A value that stands for both. None means that one path has no value there. Two cursors keep their array."""
        run = self._run
        if left is not None and left == right:
            return left
        if type(left) is Term and type(right) is Term and are_in_one_array(left, right):
            step = left.step if type(left.step) is Index else right.step
            if type(step) is Index and step.stride:
                return offset(run.terms, left.array, self._either(index_of(left), index_of(right), place), step.stride)
        if self._one.ledger.accounts:
            lose_sight(self._one, [left or 0])
            lose_sight(self._other, [right or 0])
        if type(left) is Term and left.private:
            expose(self._one, [left])
        if type(right) is Term and right.private:
            expose(self._other, [right])
        if left is None or right is None:
            return run.unknown((place, run.work))
        unknown = run.unknown((left, right, run.work))
        if (known := range_of(self._one, left)) is not ALL and (rival := range_of(self._other, right)) is not ALL:
            self.facts[unknown] = known.join(rival)
        return unknown


def blend(run: Run, one: State, other: State) -> State:
    """Join `other` into `one`, which is changed and returned."""
    run.work += 2
    values = _Values(run, one, other)
    one.registers, one.cells = values.blended(one.registers, other.registers), values.blended(one.cells, other.cells)
    if one.fills != other.fills:
        one.fills = {
            cell: fill if one.fills.get(cell) == other.fills.get(cell) else Blank.UNKNOWN
            for cell, fill in (one.fills | other.fills).items()
        }
    else:
        one.fills |= other.fills
    one.facts = {term: known for term, known in values.facts.items() if known != ALL}
    one.seen = one.seen and {cell: value for cell, value in one.seen.items() if other.seen.get(cell) is value}
    one.typestates = one.typestates and {
        term: typestate
        for term, typestate in one.typestates.items()
        if (twin := other.typestates.get(term))
        and (twin.state, twin.references, twin.lender) == (typestate.state, typestate.references, typestate.lender)
    }
    one.used &= other.used
    one.escaped |= other.escaped
    one.shuffled |= other.shuffled
    one.tested_zeros &= other.tested_zeros
    one.cleared = one.cleared and tuple(clearing for clearing in one.cleared if clearing in other.cleared)
    one.clobbered |= other.clobbered
    one.near |= other.near
    one.stray |= other.stray
    # A path that has met a fault (is `harmed`) gives way to one that has not, and its edges are dropped.
    if one.harmed == other.harmed:
        one.edges |= other.edges
    elif one.harmed:
        one.harmed, one.edges = False, other.edges
    one.last_edge |= other.last_edge
    taken = {assumption.edge for assumption in other.assumptions}
    one.assumptions = tuple([assumption for assumption in one.assumptions if assumption.edge in taken])
    one.exhausted &= other.exhausted
    one.vague |= other.vague
    if one.ledger is not other.ledger:
        lost = {account.object for account in other.ledger.accounts if not account.in_sight}
        one.ledger = one.ledger.without_sight_of(lost)
    return one
