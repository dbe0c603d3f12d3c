"""Report that a path breaks an annotation."""

from ownership.findings.warning import Note
from ownership.ir.operations import Operation
from ownership.spec.annotations.words import Said
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.rules import culprit_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Birth, Value


def blame(run: Run, state: State, which: Breach, message: str, *notes: Note, step: Operation | None = None) -> None:
    """Report a broken annotation at the current step, or at `step` if an earlier one is the cause."""
    at = (step or run.step).at
    birth = Birth((run.function.name, notes[-1].at if notes else message, at), notes, annotated=True)
    run.report(state, Culprit(which, birth, detail=message), None, Use(run.function, at, None, state.assumptions))
    state.harmed = True


def declaration(subject: str, said: Said) -> Note:
    """A note that points at an annotation."""
    return Note(said.at, f"{subject} is {said.declared} here")


def nullness(run: Run, state: State, value: Value) -> tuple[str, tuple[Note, ...]] | None:
    """The phrase "is null" or "may be null" for a value, with the notes that say why. None if neither applies."""
    culprit = culprit_of(run, state, value, VALID)
    # A birth with no cause is a null that is not reported, such as a failed allocation.
    if culprit is None or culprit.breach not in (Breach.NULL, Breach.UNTESTED) or culprit.birth.cause is None:
        return None
    story = tuple(Note(note.at, note.message or "it is null here") for note in culprit.birth.notes)
    return "is null" if culprit.breach is Breach.NULL else "may be null", story
