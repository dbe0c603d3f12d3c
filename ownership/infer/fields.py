"""Decide which fields, globals and their elements own, all together, from the evidence of every function."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import chain

import rustworkx

from ownership.infer.decisions import Decisions
from ownership.infer.function import Solved
from ownership.infer.knowledge import Knowledge
from ownership.infer.limits import MOST_REPEATS
from ownership.infer.structure.shapes import Shape, Shapes
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.observations import Release
from ownership.infer.walk.state import releases
from ownership.infer.walk.values import Origin, Sharing, Verb
from ownership.ir.units import Duty
from ownership.solver.linear import HARD, ONE, Constraint, Linear
from ownership.solver.solve import solve

Vote = tuple[Linear, int]
"""An equation between program-wide variables, and its weight."""

RELEASED_WITH_HOLDER = 12
DEMANDED_BY_CALLEE = 8
LINK_LEFT_BY_DESTROYER = 7  # nodes are often reached, and released, by way of links that point back
RELEASED = 6
ALLOCATED = 4
LEFT_BY_DESTROYER = 3
NOT_HEAP = 2
ONE_LIST_OWNS = 2  # of those that a node is on
DROPPED_WITH_VIEW = -1  # weighs the square of its count, since nothing owns that is copied and dropped everywhere
OTHER = 1


def candidates(knowledge: Knowledge) -> set[int]:
    """The slots that an allocation is put in or a pointer is released from, and those on the way between.

    A cursor starts at the allocation too, but is none of its owner.
    """
    allocated, released = knowledge.allocations.sites.posted_keys(), knowledge.releases.first.posted_keys()
    moves = [
        (one, other)
        for one in knowledge.allocations.copied_to.posted_keys()
        for other in knowledge.allocations.copied_to[one]
    ]
    graph: rustworkx.PyDiGraph[int | None, None] = rustworkx.PyDiGraph()
    node = {slot: graph.add_node(slot) for slot in {*allocated, *released, *chain.from_iterable(moves)}}
    source, sink = graph.add_nodes_from([None, None])
    graph.add_edges_from_no_data([(node[one], node[other]) for one, other in moves])
    graph.add_edges_from_no_data([(source, node[slot]) for slot in allocated])
    graph.add_edges_from_no_data([(node[slot], sink) for slot in released])
    between = rustworkx.descendants(graph, source) & rustworkx.ancestors(graph, sink)
    reached = {
        *allocated,
        *knowledge.traits.given_owner.posted_keys(),
        *(slot for slot in node if node[slot] in between),
    }
    # A link's pointer is often moved to a variable before it is released, which leaves no other trace.
    shapes = knowledge.structure.shapes
    links = {slot.variable for slot in shapes.named.values() if slot.link}
    with shapes.trial():
        iterators = {shapes.element(shapes.member(Shape(), each)).variable for each in shapes.layout.drafted.cursors}
    lenders = {*knowledge.traits.cursors.posted_keys(), *(slot.variable for slot in knowledge.stated.borrowed)}
    return ((reached | links) - lenders).union(released) - iterators


def votes(solved: Solved) -> list[Vote]:
    found = {
        (Linear.of(slot.variable).minus(ONE), RELEASED_WITH_HOLDER if kind is Release.WITH_HOLDER else RELEASED)
        for slot, kind in solved.frame.seen.releases.slots.items()
        if slot.name and kind is not Release.REPLACED
    }
    return sorted(found.union(_equations(solved)))


def _equations(solved: Solved) -> Iterator[Vote]:
    """The constraints that speak of program-wide variables alone, once plainly settled ones are put in."""
    entries, dropped = solved.entries, set(solved.solution.dropped)
    firm = [(index, entry) for index, entry in enumerate(entries) if entry.constraint.priority < Priority.UNKNOWN]
    settled = {
        terms[0][0]: solved.solution.values[terms[0][0]]
        for index, entry in firm
        if len(terms := entry.constraint.expression.terms) == 1 and index not in dropped
    }
    for _, (constraint, reason) in firm:
        constant, terms = constraint.expression.constant, constraint.expression.terms
        shared = tuple(term for term in terms if term[0] in solved.frame.undecided)
        private = [term for term in terms if term not in shared]
        if shared and all(variable in settled for variable, _ in private):
            equation = Linear(constant + sum(factor * settled[variable] for variable, factor in private), shared)
            if equation.lowest <= 0 <= equation.highest and (weight := _weight(reason, equation, solved.frame)):
                yield equation, weight


def _weight(reason: Reason, equation: Linear, frame: Frame) -> int:
    symbol, layout = reason.symbol, frame.layout
    if reason.tests or reason.assumed:
        return 0
    if reason.rule in (Rule.ELEMENTS_OWNED, Rule.ELEMENT_TYPE, Rule.ELEMENTS_ADDED):
        return DEMANDED_BY_CALLEE
    if symbol and symbol.origin in (Origin.STACK, Origin.STATIC) and reason.rule is Rule.BALANCE:
        return NOT_HEAP
    if symbol and symbol.shared is Sharing.LODGED and not releases(reason.history):
        return 0  # it may belong where its maker left it
    if equation.constant or releases(reason.history):
        return OTHER if reason.doubt else ALLOCATED
    if symbol and symbol.address and layout.in_union(symbol.address.fields):
        return 0  # it may not be the member in use
    if (member := reason.event.member) and frame.function.duty is not Duty.DELETE:
        # A class has one destructor, however often that is called. One that has none may be a mere view.
        return 0 if layout.is_tidy(member.record) else DROPPED_WITH_VIEW
    if reason.event.slot and reason.event.slot.queued and not reason.doubt:
        return LEFT_BY_DESTROYER if reason.event.verb in (Verb.FREE_HOLDER, Verb.REMOVE) else OTHER
    if reason.event.verb is not Verb.FREE_HOLDER or (reason.event.slot and reason.event.slot.queued):
        return OTHER
    return LINK_LEFT_BY_DESTROYER if reason.event.slot and reason.event.slot.link else LEFT_BY_DESTROYER


def _rival_lists(knowledge: Knowledge) -> list[set[int]]:
    """For each kind of node, the variables of the intrusive lists that it can be on at once."""
    found: dict[frozenset[str], set[int]] = defaultdict(set)
    for slot in (each.find() for each in knowledge.structure.shapes.named.values()):
        if slot.queued:
            found[slot.target.records].add(slot.variable)
    return list(found.values())


def decide(ballots: list[list[Vote]], knowledge: Knowledge) -> Decisions:
    """No node of a ring can own the next, and nothing owns alone what a count beside it shares."""
    counts = Counter(vote for ballot in ballots for vote in ballot)
    unmanaged = _unmanaged(counts) | _collapsed(knowledge.structure.shapes)
    # Of two slots with equal claims, the one that callers are the first to name owns.
    voted = {variable for equation, _ in counts for variable, _ in equation.terms}
    variables = sorted(voted, key=lambda each: (knowledge.structure.shapes.slot_numbered(each - each % 2).serial, each))
    number = {variable: position for position, variable in enumerate(variables)}
    ordered = sorted((_renumbered(equation, number), weight, count) for (equation, weight), count in counts.items())
    constraints = [Constraint(equation, 1, _total(weight, count)) for equation, weight, count in ordered]
    constraints += (Constraint(Linear.of(number[variable]), HARD) for variable in sorted(unmanaged & voted))
    solution = solve(constraints)
    rivals = (sorted(number[each] for each in group & voted) for group in _rival_lists(knowledge))
    owners = ([each for each in group if solution.values[each]] for group in rivals)
    if several := [reduce(Linear.plus, map(Linear.of, group)) for group in owners if len(group) > 1]:
        solution = solve([*constraints, *(Constraint(each.minus(ONE), 1, ONE_LIST_OWNS) for each in several)])
    overruled = (ordered[index][0] for index in solution.dropped if index < len(ordered) and ordered[index][1] > OTHER)
    owning = frozenset(variables[each] for each, value in solution.values.items() if value)
    cyclic = owning.intersection([*knowledge.traits.rings.posted_keys(), *knowledge.traits.shared.posted_keys()])
    return Decisions(
        owning=owning - cyclic,
        contested=frozenset(variables[each] for equation in overruled for each, _ in equation.terms),
        unmanaged=unmanaged | cyclic,
    )


def _renumbered(equation: Linear, number: dict[int, int]) -> Linear:
    return Linear(equation.constant, tuple(sorted((number[variable], factor) for variable, factor in equation.terms)))


def _total(weight: int, count: int) -> int:
    return count * count if weight == DROPPED_WITH_VIEW else weight * min(count, MOST_REPEATS)


def _collapsed(shapes: Shapes) -> set[int]:
    """Each slot within a collapsed shape stands for many unrelated places."""
    collapsed = filter(shapes.is_collapsed, {slot.target for slot in shapes.named.values()})
    return {slot.find().variable for shape in collapsed for slots in shape.views.values() for slot in slots}


def _unmanaged(counts: Counter[Vote]) -> frozenset[int]:
    """Slots that nothing is released from, and that are overwritten at least as freely as they are filled.

    Something other than ownership looks after those, such as a garbage collector.
    """
    released: set[int] = set()
    filled: Counter[int] = Counter()
    dropped: Counter[int] = Counter()
    for (equation, weight), count in counts.items():
        if len(equation.terms) == 1:
            variable = equation.terms[0][0]
            if weight >= RELEASED and equation.constant:
                released.add(variable)
            elif equation.constant:
                filled[variable] += count
            elif weight == OTHER:
                dropped[variable] += count
    return frozenset(each for each in filled.keys() - released if dropped[each] >= max(MOST_REPEATS, filled[each]))
