"""Judge each claim that inference makes: show a path for it, refute it, or leave it as it is.

1. Unfold the function, and ask whether one of the claim's routes can be taken while its object is not seen to.
2. If so, ask the same within each caller, where all the callers are known.
3. Ask for a path on which the object is also plainly lost, or plainly released twice. That confirms the claim.
"""

from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from ownership.findings.claims import Claim, Found, Made, Passed, Spent
from ownership.ir.operations import Store
from ownership.ir.types import Field
from ownership.ir.units import Duty, Function
from ownership.solver.formulas import Condition, Number
from ownership.solver.satisfy import Failure, Witness, satisfy
from ownership.valueflow.guards import questions, steps
from ownership.valueflow.guards.record import Activation, Born, Deed, Done, Entered, Touched
from ownership.valueflow.guards.unfolding import LimitError, Scope, Unfolding
from ownership.valueflow.paths import NO_PATH, Path, path_of
from ownership.valueflow.slices import Slicer
from ownership.valueflow.world import World

MOST_CALLERS = 4


class Answer(Enum):
    CONFIRMED = "confirmed"
    UNDECIDED = "undecided"
    UNFOUNDED = "unfounded"  # on every path, something else keeps the object or may release it
    REFUTED = "refuted"


class Verdict(NamedTuple):
    answer: Answer
    path: Path = NO_PATH


class _Case(NamedTuple):
    """One object, on one run of the claim's function."""

    possible: Condition  # nothing rules the claim out
    founded: Condition  # and nothing else keeps the object
    plain: Condition  # and the object is in sight all the way
    subject: Number | None = None


class Judge:
    def __init__(self, world: World) -> None:
        self._world = world
        self._slicer = Slicer(world)
        self._latest: dict[tuple[str, Scope], Unfolding | None] = {}
        self._function = ""

    def verdict(self, claim: Claim) -> Verdict:
        function = self._world.body(claim.function)
        if function is None or not claim.routes:
            return Verdict(Answer.UNDECIDED)
        if self._function != claim.function:  # claims come function by function
            self._function = claim.function
            self._latest.clear()
        alone = self._within(function, claim)
        if alone.answer is Answer.UNFOUNDED and self._is_never_freed(function, claim):
            return Verdict(Answer.UNDECIDED)
        unconditional = (
            alone.answer is Answer.CONFIRMED and not alone.path.notes and not isinstance(claim.subject, Made)
        )
        if alone.answer is Answer.REFUTED or unconditional or (callers := self._callers(function, claim)) is None:
            return alone
        answers = set()
        for caller in callers:
            verdict = self._within(caller, claim)
            if verdict.answer is Answer.CONFIRMED:
                return alone if alone.answer is Answer.CONFIRMED else verdict
            answers.add(verdict.answer)
        return (
            Verdict(Answer.REFUTED)
            if answers == {Answer.REFUTED} and not (self._is_open(claim) and isinstance(claim.subject, Spent))
            else alone
        )

    def _is_never_freed(self, function: Function, claim: Claim) -> bool:
        """Whatever keeps such an object is no excuse."""
        places = claim.subject.places if isinstance(claim.subject, Made) else ()
        sources = [each for each in self._slicer.sources(function) if self._world.graph.step(each.node).at in places]
        return bool(sources) and not any(self._slicer.may_reach_release(self._slicer.of(each)) for each in sources)

    def _is_open(self, claim: Claim) -> bool:
        """Whether callers that are not in the program may pass the function anything."""
        return self._world.program.is_public(claim.function)

    def _callers(self, function: Function, claim: Claim) -> list[Function] | None:
        """None unless every way into the function is a plain call from one of a few others."""
        world = self._world
        names = dict.fromkeys(node.function for node in world.sites.get(function.name, ()))
        indirect = function.name in world.calls.targets.address_taken or function.overrides
        if indirect or world.program.inlined[function.name] or function.name in names or len(names) > MOST_CALLERS:
            return None
        callers = [world.program.functions[name] for name in names]
        return callers if callers and all(each.duty is not Duty.DISPATCH for each in callers) else None

    def _within(self, root: Function, claim: Claim) -> Verdict:
        """The wrapper that made the object is looked into as well, if there is room."""
        name = claim.function
        scope = (
            Scope()
            if root.name == name
            else Scope(name, any_arguments=self._is_open(claim) and not isinstance(claim.subject, Spent))
        )
        origins = claim.subject.places if isinstance(claim.subject, Made) and claim.open else frozenset()
        for each in dict.fromkeys([scope._replace(origins=origins), scope]):
            with suppress(LimitError, RecursionError):
                if (root.name, each) not in self._latest:
                    self._latest[root.name, each] = None
                    self._latest[root.name, each] = Unfolding(self._world, self._slicer, root, each)
                if unfolding := self._latest[root.name, each]:
                    return _decide(unfolding, claim)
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
        return Verdict(Answer.CONFIRMED, path_of(unfolding, witness, activation, claim, case.subject))
    if satisfy(formulas.either(case.founded for _, case in cases)) is not Failure.IMPOSSIBLE:
        return Verdict(Answer.UNDECIDED)
    impossible = satisfy(formulas.either(case.possible for _, case in cases)) is Failure.IMPOSSIBLE
    return Verdict(Answer.REFUTED if impossible else Answer.UNFOUNDED)


def _cases(unfolding: Unfolding, activation: Activation, claim: Claim) -> Iterator[_Case]:
    formulas = unfolding.formulas
    taken = questions.takes(unfolding, activation, claim.routes)
    subjects = list(_subjects(unfolding, activation, claim))
    if not subjects:  # all that can be tested is its path
        never_made = isinstance(claim.subject, Made) and _is_unfolded(unfolding, activation, claim.subject)
        path = not never_made and taken
        yield _Case(path, path, not isinstance(claim.subject, Made | Spent) and path)
    for exists, subject, since in subjects:
        fate, present = questions.fate(unfolding, subject, since), formulas.both(taken, exists)
        uncounted, whole_life = formulas.negation(fate.retained), isinstance(claim.subject, Made)
        if claim.lost:
            possible = formulas.both(present, formulas.negation(formulas.both(fate.released, uncounted)))
            others = formulas.either([fate.released, fate.handed_over, fate.out_of_sight])
            plain = formulas.both(present, formulas.negation(others), unfolding.root.returns)
            if claim.plain and _may_be_hidden_by_callee(unfolding, activation, subject, present):
                plain = False
        else:
            unsure = not whole_life or formulas.either([fate.spent_twice, fate.handed_over, fate.out_of_sight])
            possible = formulas.both(present, unsure)
            shared = not isinstance(claim.subject, Spent) and formulas.both(fate.released, fate.handed_over)
            plain = formulas.both(present, uncounted, formulas.either([fate.spent_twice, shared]))
        yield _Case(possible, formulas.both(possible, formulas.negation(claim.lost and fate.in_doubt)), plain, subject)
    if isinstance(claim.subject, Spent):  # it may be about an object that was not seen to be born
        yield _Case(taken, taken, False)


def _may_be_hidden_by_callee(unfolding: Unfolding, caller: Activation, subject: Number, when: Condition) -> bool:
    """A callee that keeps an object on all but its odd paths is no reason to confirm an escape.

    Nor is a member of a local record, which a callee may release in a way that its signature does not tell.
    """
    members = (each for contents in unfolding.stack.values() for each in contents if each.member)
    if any(subject in unfolding.bases(each.value) for each in members):
        return True
    inside = (each for event, each in questions.deeds(unfolding, subject) if event.activation is not caller)
    return satisfy(unfolding.formulas.both(when, unfolding.formulas.either(inside))) is not Failure.IMPOSSIBLE


def _is_unfolded(unfolding: Unfolding, activation: Activation, made: Made) -> bool:
    """Whether each call that was to make an object has been looked into, so that it is known to make none."""
    runs = (each.activation for each in unfolding.events if isinstance(each, Entered) and each.block == 0)
    return made.places <= unfolding.origins & {each.called_at for each in runs if each.caller is activation}


def _subjects(unfolding: Unfolding, activation: Activation, claim: Claim) -> Iterator[tuple[Condition, Number, int]]:
    """Each value that a claim may be about: when it exists, and the event from which on it is followed."""
    formulas, subject = unfolding.formulas, claim.subject
    if isinstance(subject, Passed) and subject.position < len(activation.arguments):
        value = activation.arguments[subject.position]
        yield formulas.compare(value, "!=", 0), _object(unfolding, value), 0
    for position, event in enumerate(unfolding.events):
        match subject, event:
            case Made(places), Born() if event.activation is activation and event.call.at in places:
                yield event.when, event.value, 0
            case Spent(), Done(deed=Deed.RELEASE) if event.at == claim.note.at:
                for address, condition in unfolding.space.alternatives(event.value).items():
                    if address.base in unfolding.owned:
                        yield formulas.both(event.when, condition), address.base, 0
            case Found(field), Touched() if event.activation is activation and event.step.at == claim.note.at:
                for cell in _cells(unfolding, event, field):
                    old = unfolding.space.read(event.memory, cell)
                    yield formulas.both(event.when, formulas.compare(old, "!=", 0)), old, position + 1


def _object(unfolding: Unfolding, pointer: Number) -> Number:
    return unfolding.space.target(pointer).base


def _cells(unfolding: Unfolding, event: Touched, field: Field) -> Iterator[Number]:
    """The addresses of a field that a store or a call may empty."""
    if isinstance(event.step, Store):
        if unfolding.space.address(event.pointers[0]).steps[-1:] == (unfolding.world.name_of(field),):
            yield event.pointers[0]
        return
    for pointer, argument in zip(event.pointers, event.step.arguments, strict=True):
        held = argument.type.target
        if held and field.record in unfolding.world.program.layout.lineage(held.record):
            yield steps.member(unfolding, pointer, field)
