"""Decide which fields, globals and their elements own, all together, from the evidence of every function.

*Field evidence* is an equation on the variables of those slots, with a weight. `free(p->name)` is evidence that `name`
owns, and `free(p)` without it that `name` does not. The solver keeps the heaviest set that can all hold.
"""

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
from ownership.infer.walk.observations import ReleaseKind
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import Origin, Sharing, Verb
from ownership.ir.types import plain_name
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import HARD, ONE, Constraint, Linear
from ownership.solver.solve import solve

FieldEvidence = tuple[Linear, int]
"""An equation between program-wide variables, and its weight."""

# The weights of field evidence.
RELEASED_WITH_HOLDER = 12  # `free(p->name); free(p);`
DEMANDED_BY_CALLEE = 8  # a callee needs the elements to own, or not to
ALLOCATED_BY_CLASS = 8  # so the class is no mere view
LINK_LEFT_BY_DESTROYER = 7  # nodes are often reached, and released, through links that point back
RELEASED = 6  # `free(p->name);`
ALLOCATED = 4  # `p->name = malloc(n);`
LEFT_BY_DESTROYER = 3  # `free(p);`, with `p->name` left alone
NOT_HEAP = 2  # `p->name = "literal";`
ONE_LIST_OWNS = 2  # of the intrusive lists that one node is on
DROPPED_WITH_VIEW = -1  # a class with no destructor drops the member; not a weight, see `_total_weight`
OTHER = 1


def candidates(knowledge: Knowledge) -> set[int]:
    """The slots that may own: those given an allocation, those released from, and those on a path between.

    A cursor, as in `p->next_byte = p->buffer`, is given the allocation too, but is left out. So is a member that is
    a reference, unless it is released.
    """
    allocated, released = knowledge.allocations.sites.posted_keys(), knowledge.releases.first.posted_keys()
    copied_to = knowledge.allocations.copied_to
    moves = [(one, other) for one in copied_to.posted_keys() for other in copied_to[one]]
    graph: rustworkx.PyDiGraph[int | None, None] = rustworkx.PyDiGraph()
    node = {slot: graph.add_node(slot) for slot in {*allocated, *released, *chain.from_iterable(moves)}}
    source, sink = graph.add_nodes_from([None, None])
    graph.add_edges_from_no_data([(node[one], node[other]) for one, other in moves])
    graph.add_edges_from_no_data([(source, node[slot]) for slot in allocated])
    graph.add_edges_from_no_data([(node[slot], sink) for slot in released])
    between = rustworkx.descendants(graph, source) & rustworkx.ancestors(graph, sink)
    reached = {*allocated, *knowledge.traits.given_owner.posted_keys()}
    reached.update(slot for slot in node if node[slot] in between)
    # A link's pointer is often moved to a variable before it is released, which leaves no other trace.
    shapes = knowledge.structure.shapes
    links = {slot.variable for slot in shapes.named.values() if slot.is_link}
    with shapes.temporary_changes():
        iterators = {shapes.element(shapes.member(Shape(), field)).variable for field in shapes.layout.drafted.cursors}
        captures = {shapes.element(shapes.member(Shape(), field)).variable for field in shapes.layout.captures}
    lenders = {*knowledge.traits.cursors.posted_keys(), *(slot.variable for slot in knowledge.stated.borrowed)}
    # A closure only borrows what it captures, unless its body releases that, passes it to an owner or lets it escape.
    ending = rustworkx.ancestors(graph, sink)
    passed = {*(slot for slot in node if node[slot] in ending), *knowledge.traits.given_owner.posted_keys()}
    lenders |= captures - passed
    members = (
        (slot, slot.field and shapes.layout.type_of(slot.field)) for slot in shapes.named.values() if slot.direct
    )
    lenders.update(slot.variable for slot, held in members if held and held.reference)
    return ((reached | links) - lenders).union(released) - iterators


def evidence_in(solved: Solved) -> list[FieldEvidence]:
    """The field evidence that one function gives."""
    found = {
        (Linear.of(slot.variable).minus(ONE), RELEASED_WITH_HOLDER if kind is ReleaseKind.WITH_HOLDER else RELEASED)
        for slot, kind in solved.frame.seen.releases.slots.items()
        if slot.name and kind is not ReleaseKind.REPLACED
    }
    # A reference that is added to an argument could be the caller's. If a member gets the pointer, it is for that.
    for balance in solved.frame.seen.writes.counted:
        if len(balance.terms) == 1 and (variable := balance.terms[0][0]) in solved.frame.undecided:
            found.update([(balance, ALLOCATED)] if balance == ONE.minus(Linear.of(variable)) else [])
    return sorted(found.union(_equations(solved)))


def _equations(solved: Solved) -> Iterator[FieldEvidence]:
    """The weighted constraints that have only program-wide variables, once the local ones are substituted."""
    entries, dropped = solved.entries, set(solved.solution.dropped)
    # Not guesses or preferences.
    firm = [(index, entry) for index, entry in enumerate(entries) if entry.constraint.priority < Priority.UNKNOWN]
    settled = {
        terms[0][0]: solved.solution.values[terms[0][0]]
        for index, entry in firm
        if len(terms := entry.constraint.expression.terms) == 1 and index not in dropped
    }
    for _, (constraint, reason) in firm:
        constant, terms = constraint.expression.constant, constraint.expression.terms
        program_wide = tuple(term for term in terms if term[0] in solved.frame.undecided)
        local = [term for term in terms if term not in program_wide]
        if program_wide and all(variable in settled for variable, _ in local):
            equation = Linear(constant + sum(factor * settled[variable] for variable, factor in local), program_wide)
            if equation.lowest <= 0 <= equation.highest and (weight := _weight(reason, equation, solved.frame)):
                yield equation, weight


def _weight(reason: Reason, equation: Linear, frame: Frame) -> int:
    """How strongly a constraint speaks for its equation. Zero means that it is no evidence.

    A path that needs a flag's value or a null argument says nothing of the field in general. An equation with a
    constant says that a slot owns, and one without that it does not. `FREE_HOLDER` is what happens to `p->name` at
    `free(p)`.
    """
    symbol, layout = reason.symbol, frame.layout
    if reason.flag_tests or reason.assumed:
        return 0
    if reason.rule in (Rule.ELEMENTS_OWNED, Rule.ELEMENT_TYPE, Rule.ELEMENTS_ADDED):
        return DEMANDED_BY_CALLEE
    if symbol and symbol.origin in (Origin.STACK, Origin.STATIC) and reason.rule is Rule.BALANCE:
        return NOT_HEAP
    is_only_stored = reason.history and not releases_in(reason.history)
    if symbol and symbol.sharing is Sharing.STORED_ELSEWHERE and is_only_stored:
        return 0  # it may belong where the function that returned it has stored it
    is_made = symbol is not None and symbol.origin is Origin.ALLOCATED and not reason.escape
    if equation.constant and is_made and _is_made_by_class(reason, frame):
        return ALLOCATED_BY_CLASS
    if equation.constant or releases_in(reason.history):
        return OTHER if reason.escape else ALLOCATED
    if symbol and symbol.address and layout.in_union(symbol.address.fields):
        return 0  # it may not be the member in use
    if (member := reason.event.member) and frame.function.duty is not Duty.DELETE:
        # A class has one destructor, however often that is called. One that has none may be a mere view.
        return 0 if layout.is_tidy(member.record) else DROPPED_WITH_VIEW
    if reason.event.slot and reason.event.slot.intrusive and not reason.escape:
        return LEFT_BY_DESTROYER if reason.event.verb in (Verb.FREE_HOLDER, Verb.REMOVE) else OTHER
    if reason.event.verb is not Verb.FREE_HOLDER or (reason.event.slot and reason.event.slot.intrusive):
        return OTHER
    return LINK_LEFT_BY_DESTROYER if reason.event.slot and reason.event.slot.is_link else LEFT_BY_DESTROYER


def _is_made_by_class(reason: Reason, frame: Frame) -> bool:
    """Whether a constructor stores a new object, or a method of a class with no destructor does so in that class."""
    function, record = frame.function, class_of(frame.function)
    if function.duty in (Duty.KEEP, Duty.ASSIST) and not frame.layout.is_tidy(record):
        return any(event.slot.label.startswith(f"{plain_name(record)}.") for event in reason.history if event.slot)
    return function.duty is Duty.CONSTRUCT and bool(frame.parameters)


def _lists_by_node(knowledge: Knowledge) -> list[set[int]]:
    """For each kind of node, the variables of the intrusive lists that it can be on at once."""
    found: dict[frozenset[str], set[int]] = defaultdict(set)
    for slot in (slot.find() for slot in knowledge.structure.shapes.named.values()):
        if slot.intrusive:
            found[slot.target.records].add(slot.variable)
    return list(found.values())


def _list_ends(knowledge: Knowledge) -> list[tuple[int, ...]]:
    """For each list with both a tail pointer and a head, the variables of its link, its tail and its head."""
    shapes = knowledge.structure.shapes
    members = [(tail.link, field, tail.head) for field, tail in shapes.layout.tails.items() if tail.head]
    with shapes.temporary_changes():
        return [tuple(shapes.element(shapes.member(Shape(), field)).variable for field in ends) for ends in members]


def decide(evidence: list[list[FieldEvidence]], knowledge: Knowledge) -> Decisions:
    """Solve the evidence of all the functions.

    The link of a ring never owns, nor does a slot that a count shares, or one whose object may have a parent.
    """
    counts = Counter(item for items in evidence for item in items)
    unmanaged = _unmanaged(counts) | _collapsed(knowledge.structure.shapes)
    # The order of variables breaks ties: of two slots with equal evidence, the one that callers name first owns.
    mentioned = {variable for equation, _ in counts for variable, _ in equation.terms}
    slot_numbered = knowledge.structure.shapes.slot_numbered
    variables = sorted(mentioned, key=lambda variable: (slot_numbered(variable - variable % 2).serial, variable))
    number = {variable: position for position, variable in enumerate(variables)}
    ordered = sorted((_renumbered(equation, number), weight, count) for (equation, weight), count in counts.items())
    constraints = [Constraint(equation, 1, _total_weight(weight, count)) for equation, weight, count in ordered]
    constraints += (Constraint(Linear.of(number[variable]), HARD) for variable in sorted(unmanaged & mentioned))
    solution = solve(constraints)
    # If a node's lists came out with several owners, solve again, preferring just one.
    rivals = (sorted(number[variable] for variable in group & mentioned) for group in _lists_by_node(knowledge))
    owners = ([index for index in group if solution.values[index]] for group in rivals)
    if several := [reduce(Linear.plus, map(Linear.of, group)) for group in owners if len(group) > 1]:
        constraints += (Constraint(total.minus(ONE), 1, ONE_LIST_OWNS) for total in several)
        solution = solve(constraints)
    # If a list's links own, its last node has an owner already. So its tail pointer borrows, and its head should own.
    lists = [ends for ends in _list_ends(knowledge) if solution.values.get(number.get(ends[0], -1))]
    borrowing = [Constraint(Linear.of(number[tail]), HARD) for _, tail, _ in lists if tail in number]
    if any(constraint.expression.value(solution.values) for constraint in borrowing):
        heads = (Linear.of(number[head]).minus(ONE) for _, _, head in lists if head in number)
        constraints += (*borrowing, *(Constraint(head, 1, RELEASED) for head in heads))
        solution = solve(constraints)
    overruled = (ordered[index][0] for index in solution.dropped if index < len(ordered) and ordered[index][1] > OTHER)
    owning = frozenset(variables[index] for index, value in solution.values.items() if value)
    traits = knowledge.traits
    lending = owning.intersection(
        chain(*(each.posted_keys() for each in (traits.rings, traits.shared, traits.adopted)))
    )
    return Decisions(
        owning=owning - lending,
        contested=frozenset(variables[index] for equation in overruled for index, _ in equation.terms),
        unmanaged=unmanaged | lending,
    )


def _renumbered(equation: Linear, number: dict[int, int]) -> Linear:
    return Linear(equation.constant, tuple(sorted((number[variable], factor) for variable, factor in equation.terms)))


def _total_weight(weight: int, count: int) -> int:
    """Drops by a class with no destructor weigh their count squared: what is dropped everywhere does not own."""
    return count * count if weight == DROPPED_WITH_VIEW else weight * min(count, MOST_REPEATS)


def _collapsed(shapes: Shapes) -> set[int]:
    """The variables of the slots inside collapsed shapes, each of which stands for many unrelated places."""
    collapsed = filter(shapes.is_collapsed, {slot.target for slot in shapes.named.values()})
    return {slot.find().variable for shape in collapsed for slots in shape.views.values() for slot in slots}


def _unmanaged(counts: Counter[FieldEvidence]) -> frozenset[int]:
    """The slots that nothing is released from, and that are overwritten at least as often as they are filled.

    Something other than ownership looks after them, such as a garbage collector.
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
    return frozenset(slot for slot in filled.keys() - released if dropped[slot] >= max(MOST_REPEATS, filled[slot]))
