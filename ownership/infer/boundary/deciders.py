"""Find the state of an argument that decides whether an input is taken: `if (s->on_heap) free(s->text);`.

A *decider* is a member of an argument, or some bits of an argument or of a member. It gives a take its condition, and
adds no outcome, since most callers do not know its value and would have to follow both.
"""

from functools import reduce

from msgspec.structs import replace

from ownership.infer.boundary.outcome import OutcomeBuilder
from ownership.infer.boundary.result_codes import tests_for
from ownership.infer.walk.calls.conditional import tested_member
from ownership.infer.walk.conditions import masked
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import Ref, Symbol
from ownership.spec.vocabulary import Test
from ownership.symbolic.ranges import ALL, NATURAL, Range


def condition(builder: OutcomeBuilder, taken: Symbol, taking: list[int], leaving: list[int]) -> tuple[Test, ...]:
    """The tests that hold at the exits `taking` an input, and fail at those `leaving` it, if there are any."""
    for tested in builder.state(taking[0]).ranges:
        decider, mask = masked(builder.frame, tested)
        if decider is taken or decider.path is None or not (decider.path.steps or mask):
            continue
        known = reduce(Range.join, (builder.state(index).range_of(Ref(tested)) for index in taking))
        # A sweep that gathers field evidence merges more paths, so it notes all that the last sweep may find.
        if known != ALL and decider.address and decider.address.field and not decider.pointer:
            builder.frame.knowledge.numbers.deciders.add(decider.address.field)
        if not any(known.meet(builder.state(index).range_of(Ref(tested))) for index in leaving):
            tests = tests_for(decider.path, known, NATURAL if decider.pointer else ALL)
            return tuple(replace(test, mask=mask) for test in tests)
    return ()


def is_relied_on(frame: Frame, tests: tuple[Test, ...]) -> bool:
    """Whether a condition is part of the function's interface, so that leaving the argument is no leak.

    A bit of an argument is, like any flag. A member is if some caller is seen to make such a condition fail, since
    otherwise `if (c->closed) return;` may have forgotten a release.
    """
    return not tests[0].left.steps or tested_member(tests[0]) in frame.knowledge.numbers.relied_on
