"""A path's breach of an annotation."""

from ownership.findings.warning import Note
from ownership.ir.operations import Operation
from ownership.spec.annotations.words import Said
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.rules import breach
from ownership.symbolic.run import Run
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Birth, Value


def blame(run: Run, state: State, which: Breach, message: str, *notes: Note, step: Operation | None = None) -> None:
    """At the current step, or at an earlier one that is the cause."""
    culprit = Culprit(
        which,
        Birth((run.function.name, notes[-1].at if notes else message, (step or run.step).at), notes, annotated=True),
        detail=message,
    )
    run.report(state, culprit, None, Use(run.function, (step or run.step).at, None, state.assumptions))
    state.harmed = True


def declaration(subject: str, said: Said) -> Note:
    return Note(said.at, f"{subject} is {said.declared} here")


def nullness(run: Run, state: State, value: Value) -> tuple[str, tuple[Note, ...]] | None:
    """Whether a value is or may be null, in words and with its story."""
    culprit = breach(run, state, value, VALID)
    if culprit is None or culprit.breach not in (Breach.NULL, Breach.UNTESTED) or culprit.birth.cause is None:
        return None
    story = tuple(Note(each.at, each.message or "it is null here") for each in culprit.birth.notes)
    return "is null" if culprit.breach is Breach.NULL else "may be null", story
