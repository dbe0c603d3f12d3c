"""Decide a take that has a condition, such as `free s->text if (s->on_heap != 0)`, by what the caller knows."""

from msgspec.structs import replace

from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.conditions import compute
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Origin, Ref, Verb
from ownership.ir.operations import NEGATED
from ownership.ir.types import Field
from ownership.spec.adoption import THIS, is_constructor
from ownership.spec.vocabulary import Take, Test


def decided(state: State, application: Application, takes: list[tuple[Take, bool]]) -> list[tuple[Take, bool]]:
    """The `takes` that may happen at this call, each with whether the callee replaces what it takes.

    All are decided before any is applied, since one may free what another tests.
    """
    found = ((_decide(state, application, take) if take.when else take, replaced) for take, replaced in takes)
    return [(take, replaced) for take, replaced in found if take]


def tested_member(test: Test) -> Field | None:
    """The member that a condition tests. It is the same in a function and in its wrappers."""
    return next((step for step in reversed(test.left.steps) if isinstance(step, Field)), None)


def _decide(state: State, application: Application, take: Take) -> Take | None:
    """None if the condition fails, and a sure take if it holds. Otherwise it is restated for the caller's callers."""
    undecided: list[Test | None] = []
    for test in take.when:
        assert isinstance(test.right, int)
        value = application.resolve(state, test.left)
        known = state.range_of(compute(state, "&", (value, test.mask)) if test.mask else value)
        if known.where(test.comparison, test.right) is None:
            if not take.path.steps and (member := tested_member(test)):
                state.frame.knowledge.numbers.relied_on.add(member)
            return None
        if known.where(NEGATED[test.comparison], test.right):
            path = value.symbol.path if isinstance(value, Ref) and not value.steps else None
            undecided.append(replace(test, left=path) if path else None)
    if take.path == THIS and is_constructor(application.signature.name):  # a child may also be destroyed by hand
        return replace(take, when=() if None in undecided else tuple(filter(None, undecided)))
    if undecided and _is_decided_by_own_tag(state, take):
        return replace(take, maybe=False, when=())
    if undecided and _is_left_to_chance(state, application, take):
        state.note_escape(application.resolve(state, take.path), application.event(Verb.PASS_UNKNOWN))
        return None
    return replace(take, maybe=bool(undecided), when=() if None in undecided else tuple(filter(None, undecided)))


def _is_decided_by_own_tag(state: State, take: Take) -> bool:
    """Whether a callee spares some kinds of its argument, and no caller relies on that: `if (p->count != -1)`.

    Those kinds are static as a rule, so the take is sure. Otherwise nothing that calls a destroyer would be checked.
    """
    is_own_tag = all(test.left.root == take.path.root and test.left.steps for test in take.when)
    relied_on = state.frame.knowledge.numbers.relied_on
    return is_own_tag and not take.path.steps and tested_member(take.when[0]) not in relied_on


def _is_left_to_chance(state: State, application: Application, take: Take) -> bool:
    """Whether a caller passes its own allocation with a flag whose value it does not know: `put(malloc(1), mode)`.

    The callee is not blamed for obeying a flag, so to count the take would leave a leak with no warning at all.
    """
    if take.path.steps or any(test.left.steps for test in take.when):
        return False
    symbol = state.object_of(application.resolve(state, take.path))
    return symbol is not None and symbol.origin is Origin.ALLOCATED
