"""Tell a witness as the steps that matter, in the order of execution.

A path notes events among its assumptions as it goes. When a callee returns, its part is cut down to what it did to
the objects that the path follows.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ownership.findings.claims import Answer, Verdict
from ownership.findings.warning import Note
from ownership.ir.operations import Branch, Call, FunctionAddress, Jump, Return
from ownership.ir.types import plain_name
from ownership.ir.units import Duty, Function
from ownership.program.spelling import spelled_test
from ownership.spec.vocabulary import RESULT, Outcome, Path, Signature, moved_by
from ownership.symbolic.calls.site import Site
from ownership.symbolic.state import RETURNED, Assumption, State
from ownership.symbolic.terms import Term, Value
from ownership.witness import limits
from ownership.witness.references import holders, is_due, is_referenced

if TYPE_CHECKING:
    from ownership.witness.replay import Frame, Replay


class Role(Enum):
    CALL = auto()  # a body is entered
    ALLOCATION = auto()
    ACTION = auto()  # something else is done to an object
    CONDITION = auto()
    REFUSAL = auto()  # a callee does not take an object that it takes on other paths
    RETURN = auto()  # of a callee that had a choice. It is told only if a condition turns on it.


class Event(Assumption, frozen=True):
    """One step of the story. One with a subject is told only of that object."""

    role: Role = Role.ACTION
    callee: str = ""


def _note(run: Replay, state: State, role: Role, subject: Term | None, *notes: Note, callee: str = "") -> None:
    if not run.covers_all:
        state.assumptions += (Event(0, run.step.at, run.function, subject, notes=notes, role=role, callee=callee),)


def _callee(run: Replay) -> str:
    callee = run.step.callee if isinstance(run.step, Call) else None
    return plain_name(callee.name) if isinstance(callee, FunctionAddress) else ""


def allocated(run: Replay, state: State, subject: Term, is_resource: bool) -> None:
    words = f"it is {'opened' if is_resource else 'allocated'} here"
    _note(run, state, Role.ALLOCATION, subject, _by(run.step, words, _callee(run)))


def _by(step: object, words: str, callee: str) -> Note:
    return Note(step.at, f"{words}, by '{callee}'" if callee else words)  # type: ignore[attr-defined]


def released(run: Replay, state: State, value: Value) -> None:
    if account := state.ledger.account_of(value):
        words = f"'{callee}' releases it here" if (callee := _callee(run)) else "it is released here"
        _note(run, state, Role.ACTION, account.object, Note(run.step.at, words))


def branched(run: Replay, state: State, block: int, holds: bool) -> None:
    """Note a test in the claim's function, if its other side would have avoided the fault."""
    function, test = run.function, run.step
    assert isinstance(test, Branch)
    if run.covers_all or (test.at, not holds) not in (*run.claim.excluded, *run.claim.unusual):
        return
    other = function.blocks[test.otherwise if holds else test.then].terminator
    is_assertion = isinstance(other, Jump) and not other.targets
    if not is_assertion and (note := spelled_test(function, block, holds)):
        tested = run.value(state, test.left)
        last = state.assumptions[-1] if state.assumptions else None
        calls = {operation.at for operation in function.blocks[block].operations}
        cause = last if isinstance(last, Event) and last.at in calls else None
        if (cause.role is Role.REFUSAL) if cause else isinstance(tested, int):  # earlier steps have said as much
            return
        _note(
            run,
            state,
            Role.CONDITION,
            tested.base if isinstance(tested, Term) else None,
            *(cause.notes if cause and cause.role is Role.RETURN else ()),
            note,
        )


def entering(run: Replay, function: Function, call: Call) -> Event:
    """The event that opens a callee's part."""
    name = plain_name(function.name)
    is_implicit = function.duty is Duty.DESTROY
    words = f"the destructor '{name}' runs here" if is_implicit else f"'{name}' is called here"
    notes = () if function.duty in (Duty.DISPATCH, Duty.DELETE) else (Note(call.at, words),)
    return Event(0, call.at, run.function, notes=notes, role=Role.CALL)


def returning(run: Replay, state: State, step: Return) -> None:
    result = state.registers.get(RETURNED)
    is_null = result == 0 and run.function.returns.target is not None
    how = (
        "throws"
        if step.raises
        else "returns null"
        if is_null
        else f"returns {result}"
        if isinstance(result, int)
        else ""
    )
    _note(
        run,
        state,
        Role.RETURN,
        None,
        Note(step.at, f"'{plain_name(run.function.name)}' {how or 'returns'} here"),
        callee=how,
    )


def returned(run: Replay, frame: Frame, marker: Event, exits: list[State]) -> None:
    """Cut each path's part in a callee down to what matters."""
    assert frame.call is not None
    name, at = plain_name(frame.function.name), frame.call.at
    for state in exits if not run.covers_all else ():
        start = next(n for n in reversed(range(len(state.assumptions))) if state.assumptions[n] is marker)
        *inner, last = state.assumptions[start + 1 :]
        assert isinstance(last, Event)
        events = [each for each in inner if isinstance(each, Event) and each.role is not Role.RETURN]
        told: list[Assumption] = []
        for account in state.ledger.accounts:
            subject = account.object
            own = [each for each in events if each.subject is subject and each.role is not Role.CONDITION]
            if own and own[0].role is Role.ALLOCATION and _is_handed_back(state, frame, subject):
                words = own[0].notes[0].message.partition(",")[0]
                told.append(replace(own[0], notes=(_by(frame.call, words, name),)))
            elif own:
                told += [replace(marker, subject=subject, role=Role.ACTION), *own]
            elif _is_given(frame, subject) and _is_refused(state, exits, subject):
                refusal = Note(at, f"when '{name}' {last.callee or 'fails'}, and so does not take it")
                ignored = frame.function.name if frame.call.result is None else ""
                told.append(
                    replace(
                        last, at=at, subject=subject, notes=(*last.notes, refusal), role=Role.REFUSAL, callee=ignored
                    )
                )
            elif account.is_suspect and not (_is_given(frame, subject) or is_referenced(state, subject)):
                told.append(replace(marker, subject=subject, role=Role.ACTION))
        if frame.function.name in run.scenario.chain and any(each.is_suspect for each in state.ledger.accounts):
            told = [marker, *events]
        elif len(inner) > len(events) and not any(
            isinstance(each, Event) and each.role is Role.REFUSAL for each in told
        ):
            told.append(replace(last, at=at))
        state.assumptions = (*state.assumptions[:start], *told)


def _is_given(frame: Frame, subject: Term) -> bool:
    return any(isinstance(value, Term) and value.base is subject for value in frame.arguments)


def _is_handed_back(state: State, frame: Frame, subject: Term) -> bool:
    """Whether a callee is a wrapper of an allocator: it returns the object, or writes it through an argument."""
    result = state.registers.get(RETURNED)
    is_output = any(cell in frame.arguments and not cell.steps for cell in holders(state, subject))
    return is_output or (isinstance(result, Term) and result.base is subject)


def _is_refused(state: State, exits: list[State], subject: Term) -> bool:
    def is_taken(path: State) -> bool:
        account = path.ledger.account_of(subject)
        if account is None:
            return any(isinstance(each, Event) and each.subject is subject for each in path.assumptions)
        return not account.in_sight or not is_due(path, account) or len(holders(path, subject)) > held

    held = len(holders(state, subject))
    return not is_taken(state) and any(map(is_taken, exits))


def declined_by_spec(run: Replay, state: State, site: Site, signature: Signature, outcome: Outcome) -> None:
    """Note an outcome of a spec that leaves an object with the caller, where another outcome takes it."""
    for position, value in enumerate(site.arguments):
        if account := state.ledger.account_of(value):
            taking = [each for each in signature.outcomes if Path(position) in map(moved_by, each.effects)]
            if taking and outcome not in taking:
                codes = [test.right for test in outcome.guard if (test.left, test.comparison) == (RESULT, "==")]
                how = "throws" if outcome.throws else f"returns {codes[0]}" if codes else "fails"
                note = Note(site.step.at, f"when '{site.title}' {how}, and so does not take it")
                ignored = site.callee if site.step.result is None else ""
                _note(run, state, Role.REFUSAL, account.object, note, callee=ignored)


def told(state: State, subject: Term | None, is_as_claimed: bool) -> Verdict:
    """The verdict that a witness gives. That the object exists goes without saying."""
    events = [each for each in state.assumptions if isinstance(each, Event) and each.role is not Role.RETURN]
    events = [
        each
        for each in events
        if (
            each.subject is not subject or subject is None
            if each.role is Role.CONDITION
            else each.subject in (None, subject)
        )
    ]
    conditions = list({each.notes: each for each in events if each.role in (Role.CONDITION, Role.REFUSAL)}.values())
    kept = conditions[-limits.CONDITIONS :]
    events = [
        each for each in events if each.role not in (Role.CONDITION, Role.REFUSAL) or any(each is k for k in kept)
    ]
    return Verdict(
        Answer.WITNESSED,
        path=tuple(dict.fromkeys(note for each in events for note in each.notes)),
        origin=next((each.notes[0] for each in events if each.role is Role.ALLOCATION), None),
        conditions=len(kept),
        is_as_claimed=is_as_claimed,
        ignored=next((each.callee for each in reversed(events) if each.role is Role.REFUSAL and each.callee), None),
    )
