"""What a path has only guessed of its inputs, and must not if it is to be a witness.

Working code is full of tests for a null that never comes, so such a test is no reason to believe in one.
"""

from collections.abc import Mapping

from ownership.ir.operations import Assign, Call
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function
from ownership.symbolic.conditions import range_of
from ownership.symbolic.faults import Breach, Culprit
from ownership.symbolic.ranges import ZERO, Range
from ownership.symbolic.state import Assumption, State
from ownership.symbolic.terms import Sort, Source, Term, Value
from ownership.witness.replay import Replay


def skips_hook(run: Replay, state: State) -> bool:
    """Whether a path takes a function pointer that it was given to be null, as in `if (ops->free) ops->free(p)`."""
    cells = (term.parts[0] for term in _nulls(state) if term.sort is Sort.INITIAL)
    members = (cell.step for cell in cells if isinstance(cell, Term) and isinstance(cell.step, Field))
    targets = (held.target for held in map(run.layout.type_of, members) if held)
    return any(target and target.kind is TypeKind.FUNCTION for target in targets)


def assumes_null(run: Replay, state: State, culprit: Culprit) -> bool:
    """Whether the null that a path dereferences comes of a test on an input, which no caller was seen to make null.

    In a function that has no callers, the programmer's own test shows that null is expected. One in a macro does not.
    """
    nulls = _nulls(state)
    tests = [each for each in state.assumptions if each.block is not None and each.subject in nulls]
    # An annotation says that null may come, so that is no guess.
    if culprit.breach is not Breach.NULL or all(term.birth.annotated for term in nulls):
        return False
    if culprit.source is Source.RETURNED:  # `if (!p) return NULL;` in a callee
        types = enumerate(run.scenario.root.parameter_types)
        return any(run.terms.symbol(Sort.PARAMETER, n) in nulls for n, held in types if held.is_data_pointer)
    if culprit.source is Source.ASSIGNED:  # `q = p ? p->q : NULL;`
        return any(note.at[:2] == test.at[:2] for test in tests for note in culprit.birth.notes[:1])
    is_uncalled = not run.world.callers[run.claim.function]
    is_generic = any(_is_in_macro(test) for test in tests if test.at == culprit.birth.cause)
    return culprit.source is Source.TESTED and (is_generic or not is_uncalled)


def trusted_pointers(run: Replay, states: list[State], step: Call, inner: set[Value], is_origin: bool) -> list[Value]:
    """The pointers that a callee must not guess to be null, since it would then allocate the object or refuse it.

    They are its arguments and the `inner` ones, which its out-parameters hold, unless they are known to be null.
    """
    subjects = run.goal.subjects
    if run.covers_all or not (is_origin or (subjects and run.claim.is_leak)):
        return []
    given = {run.value(state, each.value) for state in states for each in step.arguments if each.type.target}
    pointers = (given | inner) - subjects if is_origin or not given.isdisjoint(subjects) else ()
    return [value for value in pointers if all(range_of(state, value) != ZERO for state in states)]


def is_unasked(run: Replay, function: Function, step: Call) -> bool:
    """Whether a search for a leak offers its object to a callee, as in `x_free(p);`, and ignores the result.

    The caller then believes that it is taken. If the callee declines for a reason that the path only guesses, as in
    `if (p->is_static) return;`, there is no witness. A failed allocation is no guess.
    """
    is_search = run.claim.is_leak and not run.covers_all and function.name not in run.scenario.chain
    records = [held.target.record if held.target else "" for held in function.parameter_types]
    is_simple = step.result is None and len(records) == 1 and bool(records[0])
    if is_search and run.claim.overlaid and run.is_place(step):  # a tag chooses among the members of a union
        return True
    return is_search and (step.at in run.claim.offers or (is_simple and run.world.releases(function.name, 0)))


def has_guessed(run: Replay, state: State, known: Mapping[Term, Range]) -> bool:
    """Whether a path has assumed more than was `known` of memory, of a pointer, or of a callee that it passed over.

    What comes from outside the program is no guess, and nor is a number that the replay's root is given.
    """
    types = enumerate(run.scenario.root.parameter_types)
    numbers = {run.terms.symbol(Sort.PARAMETER, position) for position, held in types if not held.target}

    def is_unexplained(value: Value) -> bool:
        if not isinstance(value, Term) or value.base in numbers:
            return False
        if value.sort is Sort.COMPUTED:
            return any(map(is_unexplained, value.parts))
        return value.sort in (Sort.PARAMETER, Sort.INITIAL) or not (value.birth.notes or value.birth.independent)

    return any(is_unexplained(term) for term, value in state.facts.items() if known.get(term) != value)


def _nulls(state: State) -> list[Term]:
    """The inputs that a path has taken to be zero."""
    inputs = (term for term in state.facts if term.sort in (Sort.PARAMETER, Sort.INITIAL))
    return [term for term in inputs if state.facts[term] == ZERO]


def _is_in_macro(test: Assumption) -> bool:
    """Whether a test comes from a macro, all of whose steps have the place at which it is used."""
    others = (block for number, block in enumerate(test.function.blocks) if number != test.block)
    steps = [step for block in others for step in block.operations if step.at == test.at]
    # What `a || b` assigns is a constant, and has the place of `a` too.
    return any(type(step) is Call or (type(step) is Assign and not isinstance(step.source, int)) for step in steps)
