"""A claim as conditions on one run of its function: one case for each object that it may be about."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.findings.claims import Claim, Found, Made, Passed, Spent
from ownership.ir.operations import Store
from ownership.ir.types import Field, Location
from ownership.solver.formulas import Condition, Number
from ownership.solver.satisfy import is_impossible
from ownership.valueflow.guards import questions, steps
from ownership.valueflow.guards.record import Activation, Born, Deed, Done, Entered, Touched
from ownership.valueflow.guards.unfolding import Unfolding


class Case(NamedTuple):
    activation: Activation
    possible: Condition  # nothing rules the claim out
    founded: Condition  # and nothing else keeps the object
    plain: Condition  # and the object is in sight all the way
    subject: Number | None = None


def cases_of(unfolding: Unfolding, activation: Activation, claim: Claim) -> Iterator[Case]:
    formulas, subject = unfolding.formulas, claim.subject
    taken = questions.takes(unfolding, activation, claim.routes)
    subjects = list(_subjects(unfolding, activation, claim))
    for exists, value, since in subjects:
        judged = _lost if claim.lost else _spent_twice
        yield judged(unfolding, activation, claim, formulas.both(taken, exists), value, since)
    # Of an object that is not among those, all that can be tested is the path.
    if isinstance(subject, Spent) or (isinstance(subject, Made) and set(subject.places) - _seen(unfolding, activation)):
        yield Case(activation, taken, taken, False)
    elif not subjects and not isinstance(subject, Made):
        yield Case(activation, taken, taken, taken)


def _lost(unfolding: Unfolding, run: Activation, claim: Claim, when: Condition, subject: Number, since: int) -> Case:
    formulas, fate = unfolding.formulas, questions.fate(unfolding, subject, since)
    gone = formulas.both(fate.released, formulas.negation(fate.retained))
    possible = formulas.both(when, formulas.negation(gone))
    untouched = formulas.negation(formulas.either([fate.released, fate.handed_over, fate.out_of_sight]))
    hidden = claim.plain is not None and _may_be_hidden_by_callee(unfolding, run, subject, when)
    plain = formulas.both(not hidden, when, untouched, unfolding.root.returns)
    return Case(run, possible, formulas.both(possible, formulas.negation(fate.in_doubt)), plain, subject)


def _spent_twice(
    unfolding: Unfolding, run: Activation, claim: Claim, when: Condition, subject: Number, since: int
) -> Case:
    """Only of an object that is born here is every release known."""
    formulas, fate = unfolding.formulas, questions.fate(unfolding, subject, since)
    unsure = formulas.either([fate.spent_twice, fate.handed_over, fate.out_of_sight])
    possible = formulas.both(when, not isinstance(claim.subject, Made) or unsure)
    shared = not isinstance(claim.subject, Spent) and formulas.both(fate.released, fate.handed_over)
    plain = formulas.both(when, formulas.negation(fate.retained), formulas.either([fate.spent_twice, shared]))
    return Case(run, possible, possible, plain, subject)


def _may_be_hidden_by_callee(unfolding: Unfolding, caller: Activation, subject: Number, when: Condition) -> bool:
    """A callee that keeps an object on all but its odd paths is no reason to confirm an escape.

    Nor is a member of a local record, which a callee may release in a way that its signature does not tell.
    """
    members = (each for contents in unfolding.stack.values() for each in contents if each.member)
    if any(subject in unfolding.bases(each.value) for each in members):
        return True
    inside = (each for event, each in questions.deeds(unfolding, subject) if event.activation is not caller)
    return not is_impossible(unfolding.formulas.both(when, unfolding.formulas.either(inside)))


def _seen(unfolding: Unfolding, activation: Activation) -> set[Location | None]:
    """The calls of which it is known what they make: their signatures say, or they were unfolded."""
    births = (each for each in unfolding.events if isinstance(each, Born) and each.activation is activation)
    runs = (each.activation for each in unfolding.events if isinstance(each, Entered) and each.block == 0)
    unfolded = {each.called_at for each in runs if each.caller is activation and each.called_at in unfolding.origins}
    return {*unfolded, *(each.call.at for each in births)}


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
