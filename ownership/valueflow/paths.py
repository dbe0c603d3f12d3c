"""The few branches of a path that matter: those that could have gone another way and avoided the defect."""

from typing import NamedTuple

from ownership.findings.claims import Claim
from ownership.findings.warning import Note
from ownership.ir.operations import Branch, Return
from ownership.ir.types import plain_name
from ownership.program.spelling import spelled_test
from ownership.solver.formulas import Number
from ownership.solver.satisfy import Witness
from ownership.spec import vocabulary
from ownership.spec.vocabulary import RESULT, moved_by
from ownership.valueflow.guards.record import Activation, Ended, Turned
from ownership.valueflow.guards.unfolding import Unfolding

MOST_STEPS = 4


class Path(NamedTuple):
    notes: tuple[Note, ...] = ()
    ignored: str | None = None  # a callee that was to take the object and did not, which the caller never asks


NO_PATH = Path()


def path_of(
    unfolding: Unfolding, witness: Witness, activation: Activation, claim: Claim, subject: Number | None
) -> Path:
    """The latest ones, since they are nearest to the defect."""
    function = activation.function
    edges = {edge for route in claim.routes for edge in route.edges}
    notes: list[Note] = []
    ignored = None
    for event in unfolding.events:
        if isinstance(event, Turned) and event.activation is activation and witness.holds(event.when):
            if (event.source, event.target) not in edges:
                break
            test = function.blocks[event.source].terminator
            if isinstance(test, Branch):
                other = test.otherwise if event.target == test.then else test.then
                usual = claim.shortest if (event.source, event.target) in claim.shortest else edges
                matters = (event.source, other) not in usual and _can_return(unfolding, activation, other)
                if matters and not _is_existence(unfolding, event, subject):
                    notes += filter(None, [spelled_test(function, event.source, event.target == test.then)])
        elif isinstance(event, Ended) and subject is not None and witness.holds(event.when):
            notes += (declined := _declined(unfolding, event, subject))
            ignored = event.callee if declined and event.call.result is None else ignored
    return Path(tuple(list(dict.fromkeys(notes))[-MOST_STEPS:]), ignored)


def _can_return(unfolding: Unfolding, activation: Activation, block: int) -> bool:
    """A branch that only avoids a failed assertion is no condition worth stating."""
    successors = unfolding.world.flow(activation.function.name).successors
    return bool(successors[block]) or isinstance(activation.function.blocks[block].terminator, Return)


def _is_existence(unfolding: Unfolding, turn: Turned, subject: Number | None) -> bool:
    return subject is not None and subject in unfolding.bases(turn.tested)


def _declined(unfolding: Unfolding, end: Ended, subject: Number) -> list[Note]:
    """A call that takes the object in other outcomes than this."""
    signature = unfolding.world.signature(end.callee)
    given = {
        vocabulary.Path(position) for position, each in enumerate(end.arguments) if subject in unfolding.bases(each)
    }
    taking = [
        outcome
        for outcome in (signature.outcomes if signature else ())
        if any(moved_by(each) in given for each in outcome.effects)
    ]
    if not taking or end.outcome in taking:
        return []
    codes = [each.right for each in end.outcome.guard if (each.left, each.comparison) == (RESULT, "==")]
    how = "throws" if end.outcome.throws else f"returns {codes[0]}" if codes else "fails"
    return [Note(end.call.at, f"when '{plain_name(end.callee)}' {how}, and so does not take it")]
