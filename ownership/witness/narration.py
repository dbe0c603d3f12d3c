"""Tell a witness as the steps that matter, in the order of execution.

A path notes *events* among its assumptions as it goes. When a callee returns, its events are cut down to what it did
to the objects that the path follows.
"""

from enum import Enum, auto
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.claims import Answer, Claim, Verdict
from ownership.findings.warning import Note
from ownership.ir.operations import Branch, Call, FunctionAddress, Load, Return
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Duty
from ownership.program.spelling import spelled_outcome, spelled_test
from ownership.spec.vocabulary import RESULT, Outcome, Path, Signature, moved_by
from ownership.symbolic.calls.site import Site
from ownership.symbolic.run import Run
from ownership.symbolic.state import RETURNED, Assumption, State
from ownership.symbolic.terms import Term, Value
from ownership.witness import limits
from ownership.witness.frames import Frame
from ownership.witness.references import holders, is_due, is_referenced
from ownership.witness.scenarios import LIFE

_IMPLICIT = (Duty.DISPATCH, Duty.DELETE)
"""The functions that the programmer did not write: a virtual call's thunk, and the body of `delete`."""


class Role(Enum):
    ALLOCATION = auto()
    CALL = auto()
    RELEASE = auto()
    CONDITION = auto()  # a test in the claim's function
    REFUSAL = auto()  # a callee does not take an object that it takes on other paths
    RETURN = auto()  # it is told only if a condition or a refusal turns on it


class Event(Assumption, frozen=True):
    """One step of the story. One with a subject is told only if the witness is about that object."""

    role: Role = Role.CALL
    detail: str = ""  # of a return, how it ends; of a refusal, the callee if its result is ignored
    outcome: str = ""  # of a condition or a refusal that turns on a callee, what that did


class Narrator:
    """Notes the events of one search. A proof tells no story, so there it notes nothing."""

    def __init__(self, run: Run, claim: Claim, frames: list[Frame]) -> None:
        self._run, self._frames = run, frames
        self._avoided, self._offers = {*claim.excluded, *claim.unusual}, claim.offers

    def _note(self, state: State, role: Role, subject: Term | None, *notes: Note, **told: str) -> None:
        run = self._run
        if not run.covers_all:
            event = Event(0, run.step.at, run.function, subject, notes=notes, role=role)
            state.assumptions += (replace(event, **told),)

    def _here(self) -> Location:
        """The current step. In a function that the programmer did not write, it is the call that led there."""
        at = self._run.step.at
        for frame in reversed(self._frames):
            if frame.call is None or not (frame.function.system or frame.function.duty in _IMPLICIT):
                break
            at = frame.call.at
        return at

    def _callee(self) -> str:
        step = self._run.step
        return plain_name(step.callee.name) if type(step) is Call and type(step.callee) is FunctionAddress else ""

    def allocated(self, state: State, subject: Term, is_resource: bool) -> None:
        words = f"it is {'opened' if is_resource else 'allocated'} here"
        note = Note(self._here(), f"{words}, by '{self._callee()}'" if self._callee() else words)
        self._note(state, Role.ALLOCATION, subject, note, detail=words)

    def released(self, state: State, value: Value) -> None:
        if account := state.ledger.account_of(value):
            words = f"'{self._callee()}' releases it here" if self._callee() else "it is released here"
            self._note(state, Role.RELEASE, account.object, Note(self._here(), words))

    def branched(self, state: State, block: int, test: Branch, holds: bool, is_turning: bool) -> None:
        """Note a test whose other side would have avoided the fault, with the callee's return that decided it.

        It `is_turning` if the other side leads away from the place.
        """
        function = self._run.function
        if self._run.covers_all or not (is_turning or (test.at, not holds) in self._avoided):
            return
        operations, tested = function.blocks[block].operations, self._run.value(state, test.left)
        last = state.assumptions[-1] if state.assumptions else None
        cause = last if isinstance(last, Event) and any(last.at == step.at for step in operations) else None
        is_member = any(type(step) is Load and step.result == test.left for step in operations)
        # A test goes untold if a refusal has told it already, or if it is of a constant that was not just loaded.
        is_obvious = cause.role is Role.REFUSAL if cause else isinstance(tested, int) and not is_member
        if not is_obvious and (note := spelled_test(function, block, holds)):
            notes = (*cause.notes, note) if cause and cause.role is Role.RETURN else (note,)
            subject, outcome = (
                tested.base if isinstance(tested, Term) else None,
                spelled_outcome(function, block, holds),
            )
            self._note(state, Role.CONDITION, subject, *notes, outcome=outcome)

    def entering(self, frame: Frame) -> Event:
        """The event that opens a callee's part."""
        name, duty = plain_name(frame.function.name), frame.function.duty
        words = f"the destructor '{name}' runs here" if duty is Duty.DESTROY else f"'{name}' is called here"
        words = f"suppose that '{name}' is called" if self._run.function.name == LIFE else words  # a made-up caller
        notes = () if duty in _IMPLICIT or frame.function.system else (Note(self._here(), words),)
        return Event(0, self._run.step.at, self._run.function, notes=notes)

    def returning(self, state: State, step: Return) -> None:
        function, result = self._run.function, state.registers.get(RETURNED)
        how = "throws" if step.raises else _returns(result)
        how = "returns null" if result == 0 and function.returns.target else how
        note = Note(self._here(), f"'{plain_name(function.name)}' {how or 'returns'} here")
        self._note(state, Role.RETURN, None, note, detail=how)

    def returned(self, frame: Frame, opening: Event, exits: list[State], others: list[State], is_whole: bool) -> None:
        """Cut down each path's part in a callee. It stays `is_whole` on the way to a suspect's place.

        `others` are paths that left the same call, to compare with.
        """
        is_offer = frame.call is not None and frame.call.at in self._offers and frame.call.result is None
        for state in exits if not self._run.covers_all else ():
            start = next(n for n in reversed(range(len(state.assumptions))) if state.assumptions[n] is opening)
            *inner, end = state.assumptions[start + 1 :]
            assert isinstance(end, Event)
            events = [each for each in inner if isinstance(each, Event) and each.role is not Role.RETURN]
            if is_whole and state.ledger.has_suspect:
                part = [opening, *events]
            else:
                call = _Call(frame, opening, replace(end, at=opening.at), events, state, others, is_offer)
                part = [event for account in state.ledger.accounts for event in call.about(account.object)]
                if len(inner) > len(events) and not any(event.role is Role.REFUSAL for event in part):
                    part.append(call.end)  # the callee had a choice
            state.assumptions = (*state.assumptions[:start], *part)

    def declined(self, state: State, site: Site, signature: Signature, outcome: Outcome) -> None:
        """Note an outcome of a spec that leaves an object with the caller, where another outcome takes it."""
        for position, value in enumerate(site.arguments):
            if account := state.ledger.account_of(value):
                taking = [each for each in signature.outcomes if Path(position) in map(moved_by, each.effects)]
                is_kept = Path(position) not in map(moved_by, outcome.effects)
                if taking and is_kept and outcome not in signature.outcomes:  # the condition of its take has failed
                    note = Note(site.step.at, f"'{site.title}' does not take it, with these arguments")
                    self._note(state, Role.CONDITION, account.object, note)
                elif taking and is_kept:
                    codes = [test.right for test in outcome.guard if (test.left, test.comparison) == (RESULT, "==")]
                    how = "throws" if outcome.throws else f"returns {codes[0]}" if codes else ""
                    ignored = site.callee if site.step.result is None else ""
                    said = _outcome(site.title, how)
                    self._note(
                        state, Role.REFUSAL, account.object, _refusal(site.step, said), detail=ignored, outcome=said
                    )


class _Call(NamedTuple):
    """What one path did in a callee that has returned, beside the other paths that returned from it."""

    frame: Frame
    opening: Event
    end: Event
    events: list[Event]
    state: State
    exits: list[State]
    is_offer: bool  # inference knows of another path on which it takes the claim's object

    def about(self, subject: Term) -> list[Event]:
        """The events that a story of this object needs."""
        frame, call, name = self.frame, self.frame.call, plain_name(self.frame.function.name)
        assert call is not None
        own = [event for event in self.events if event.subject is subject and event.role is not Role.CONDITION]
        is_given = any(isinstance(value, Term) and value.base is subject for value in frame.arguments)
        if own and own[0].role is Role.ALLOCATION and self._is_wrapper(subject):
            at = self.opening.notes[0].at if self.opening.notes else own[0].notes[0].at
            return [replace(own[0], notes=(Note(at, f"{own[0].detail}, by '{name}'"),))]
        if not own and is_given and self._is_refused(subject):
            outcome = _outcome(name, self.end.detail)
            notes = *self.end.notes, _refusal(call, outcome)
            ignored = frame.function.name if call.result is None else ""
            return [replace(self.end, subject=subject, notes=notes, role=Role.REFUSAL, detail=ignored, outcome=outcome)]
        if call.result is None:  # a wrapper passed the refusal on, and its result is ignored here
            own = [replace(e, detail=e.detail or frame.function.name) if e.role is Role.REFUSAL else e for e in own]
        is_lost_here = not is_given and not is_referenced(self.state, subject)
        return [replace(self.opening, subject=subject), *own] if own or is_lost_here else []

    def _is_wrapper(self, subject: Term) -> bool:
        """Whether the callee only hands the object back, as its result or through an argument."""
        cells, result = holders(self.state, subject), self.state.registers.get(RETURNED)
        if isinstance(result, Term) and result.base is subject:
            return all(cell.base is subject for cell in cells)
        return any(cell in self.frame.arguments and not cell.steps for cell in cells)

    def _is_refused(self, subject: Term) -> bool:
        """Whether this path left the object with the caller, while another path through the callee took it."""
        held = len(holders(self.state, subject))

        def has_taken(path: State) -> bool:
            account = path.ledger.account_of(subject)
            return account is not None and not (
                account.in_sight and is_due(path, account) and len(holders(path, subject)) <= held
            )

        return not has_taken(self.state) and ((self.is_offer and not held) or any(map(has_taken, self.exits)))


def _returns(result: Value | None) -> str:
    return f"returns {result}" if isinstance(result, int) else ""


def _outcome(callee: str, how: str) -> str:
    return f"'{callee}' {how or 'fails'}"


def _refusal(call: Call, outcome: str) -> Note:
    return Note(call.at, f"when {outcome}, and so does not take it")


def verdict_of(state: State, subject: Term | None, claim: Claim, is_as_claimed: bool) -> Verdict:
    """The verdict for a witness, with the events that tell of its object. A test of the object itself is left out."""

    if subject is None and not claim.is_simulated:  # the machine's own rule has seen a second release
        latest = (each for each in reversed(state.assumptions) if isinstance(each, Event))
        subject = next((event.subject for event in latest if event.role is Role.RELEASE), None)

    def is_told(event: Event) -> bool:
        if event.role is Role.CONDITION:
            return subject is None or event.subject is not subject
        return event.role is not Role.RETURN and event.subject in (None, subject)

    events = [each for each in state.assumptions if isinstance(each, Event) and is_told(each)]
    if events and events[-1].role is Role.RELEASE and events[-1].notes[0].at == claim.note.at:
        events.pop()  # the warning itself tells of that one
    events = list({event.notes: event for event in events}.values())
    conditions = [event for event in events if event.role in (Role.CONDITION, Role.REFUSAL)]
    untold = {event.notes for event in conditions[: -limits.CONDITIONS]}
    refusals = [event.detail for event in conditions if event.role is Role.REFUSAL and event.detail]
    return Verdict(
        Answer.WITNESSED,
        path=tuple(note for event in events if event.notes not in untold for note in event.notes),
        origin=next((event.notes[0] for event in events if event.role is Role.ALLOCATION), None),
        conditions=len(conditions) - len(untold),
        is_marginal=state.exhausted or state.ledger.may_be_harmless,
        is_as_claimed=is_as_claimed,
        outcome=conditions[-1].outcome if conditions else "",
        ignored=refusals[-1] if refusals else None,
    )
