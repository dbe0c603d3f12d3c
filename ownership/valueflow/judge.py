"""Judge each claim that inference makes: show a path for it, refute it, or leave it as it is.

1. Unfold the function, and ask whether one of the claim's routes can be taken while its object is not seen to.
2. If so, ask the same within each caller, where all the callers are known.
3. Ask for a path on which the object is also plainly lost, or plainly released twice. That confirms the claim.
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from ownership.findings.claims import Claim, Found, Made, Passed
from ownership.findings.warning import Note
from ownership.ir.operations import Store
from ownership.ir.types import Field
from ownership.ir.units import Duty, Function
from ownership.solver.formulas import Condition, Number
from ownership.solver.satisfy import Failure, Witness, satisfy
from ownership.valueflow.guards import questions, steps
from ownership.valueflow.guards.record import Activation, Born, Touched
from ownership.valueflow.guards.unfolding import LimitError, Unfolding
from ownership.valueflow.paths import steps_of_path
from ownership.valueflow.slices import Slicer
from ownership.valueflow.world import World

MOST_CALLERS = 4


class Answer(Enum):
    CONFIRMED = "confirmed"
    UNDECIDED = "undecided"
    REFUTED = "refuted"


class Verdict(NamedTuple):
    answer: Answer
    path: tuple[Note, ...] = ()


class _Case(NamedTuple):
    """One object, on one run of the claim's function."""

    possible: Condition  # nothing rules the claim out
    plain: Condition  # and nothing is in doubt
    subject: Number | None = None


class Judge:
    def __init__(self, world: World) -> None:
        self._world = world
        self._slicer = Slicer(world)
        self._latest: dict[tuple[str, str], Unfolding | None] = {}

    def verdict(self, claim: Claim) -> Verdict:
        function = self._world.body(claim.function)
        if function is None or not claim.routes:
            return Verdict(Answer.UNDECIDED)
        if self._latest and (claim.function, "") not in self._latest:  # claims come function by function
            self._latest.clear()
        alone = self._within(function, claim)
        if alone.answer is Answer.REFUTED or (callers := self._callers(function, claim)) is None:
            return alone
        answers = set()
        for caller in callers:
            verdict = self._within(caller, claim)
            if verdict.answer is Answer.CONFIRMED:
                return alone if alone.answer is Answer.CONFIRMED else verdict
            answers.add(verdict.answer)
        return Verdict(Answer.REFUTED) if answers == {Answer.REFUTED} else alone

    def _callers(self, function: Function, claim: Claim) -> list[Function] | None:
        """None unless every way into the function is a plain call from one of a few others."""
        world = self._world
        names = dict.fromkeys(node.function for node in world.sites.get(function.name, ()))
        indirect = function.name in world.calls.targets.address_taken or function.overrides
        if indirect or world.program.inlined[function.name] or function.name in names or len(names) > MOST_CALLERS:
            return None
        callers = [world.program.functions[name] for name in names]
        return callers if callers and all(each.duty is not Duty.DISPATCH for each in callers) else None

    def _unfolding(self, root: Function, focus: str) -> Unfolding | None:
        key = (root.name, "" if focus == root.name else focus)
        if key not in self._latest:
            is_open = self._world.program.is_public(focus)  # its unseen callers may pass anything
            try:
                self._latest[key] = Unfolding(self._world, self._slicer, root, key[1], any_arguments=is_open)
            except (LimitError, RecursionError):
                self._latest[key] = None
        return self._latest[key]

    def _within(self, root: Function, claim: Claim) -> Verdict:
        unfolding = self._unfolding(root, claim.function)
        try:
            return _decide(unfolding, claim) if unfolding else Verdict(Answer.UNDECIDED)
        except RecursionError:
            return Verdict(Answer.UNDECIDED)


def _decide(unfolding: Unfolding, claim: Claim) -> Verdict:
    formulas = unfolding.formulas
    cases = [
        (activation, case)
        for activation in questions.activations(unfolding, claim.function)
        for case in _cases(unfolding, activation, claim)
    ]
    witness = satisfy(formulas.either(case.plain for _, case in cases))
    if isinstance(witness, Witness):
        activation, case = next(each for each in cases if witness.holds(each[1].plain))
        return Verdict(Answer.CONFIRMED, steps_of_path(unfolding, witness, activation, claim, case.subject))
    impossible = satisfy(formulas.either(case.possible for _, case in cases)) is Failure.IMPOSSIBLE
    return Verdict(Answer.REFUTED if impossible else Answer.UNDECIDED)


def _cases(unfolding: Unfolding, activation: Activation, claim: Claim) -> Iterator[_Case]:
    formulas = unfolding.formulas
    taken = questions.takes(unfolding, activation, claim.routes)
    subjects = list(_subjects(unfolding, activation, claim))
    if not subjects:  # all that can be tested is its path
        yield _Case(taken, not isinstance(claim.subject, Made) and taken)
    for exists, subject, since, whole_life in subjects:
        fate, present = questions.fate(unfolding, subject, since), formulas.both(taken, exists)
        once_only = formulas.negation(fate.retained)
        if claim.lost:
            seen_to = formulas.both(fate.released, once_only) if whole_life else False
            others = formulas.either([fate.released, fate.handed_over, fate.out_of_sight])
            plain = formulas.both(present, formulas.negation(others), unfolding.root.returns)
            yield _Case(formulas.both(present, formulas.negation(seen_to)), plain, subject)
        else:
            spent = formulas.both(fate.released, fate.handed_over)
            plain = formulas.both(present, once_only, formulas.either([fate.spent_twice, spent]))
            in_doubt = formulas.either([fate.spent_twice, fate.handed_over, fate.out_of_sight]) if whole_life else True
            yield _Case(formulas.both(present, in_doubt), plain, subject)


def _subjects(
    unfolding: Unfolding, activation: Activation, claim: Claim
) -> Iterator[tuple[Condition, Number, int, bool]]:
    """Each value that a claim may be about: when it exists, from which event on, and whether that is its birth."""
    formulas, subject = unfolding.formulas, claim.subject
    if isinstance(subject, Passed) and subject.position < len(activation.arguments):
        value = activation.arguments[subject.position]
        yield formulas.compare(value, "!=", 0), _object(unfolding, value), 0, False
    for position, event in enumerate(unfolding.events):
        if isinstance(subject, Made) and isinstance(event, Born):
            if event.activation is activation and event.call.at in subject.places:
                yield event.when, event.value, position, True
        elif isinstance(subject, Found) and isinstance(event, Touched):
            if event.activation is activation and event.step.at == claim.note.at:
                for cell in _cells(unfolding, event, subject.field):
                    old = unfolding.space.read(event.memory, cell)
                    yield formulas.both(event.when, formulas.compare(old, "!=", 0)), old, position + 1, False


def _object(unfolding: Unfolding, pointer: Number) -> Number:
    return unfolding.space.target(pointer).base


def _cells(unfolding: Unfolding, event: Touched, field: Field) -> Iterator[Number]:
    """The addresses of a field that a store or a call may empty."""
    if isinstance(event.step, Store):
        if unfolding.space.address(event.pointers[0]).steps[-1:] == (steps.member_name(unfolding, field),):
            yield event.pointers[0]
        return
    for pointer, argument in zip(event.pointers, event.step.arguments, strict=True):
        held = argument.type.target
        if held and field.record in unfolding.world.program.layout.lineage(held.record):
            yield steps.member(unfolding, pointer, field)
