"""The messages and notes that describe a fault to the programmer.

A fault's *culprit* is the bad value. Its `breach` says what is wrong, its `birth` has the notes on how it went bad, and
its `origin` those on its allocation. A *use* is the step that relies on it, with the `inner` use if that is a call.
"""

import re
from collections.abc import Iterator

from ownership.findings.warning import Kind, Note
from ownership.program.spelling import spelled_nullness, spelled_operand, spelled_test
from ownership.simulate import limits
from ownership.simulate.model import Fault
from ownership.symbolic.faults import KINDS, Breach, Use
from ownership.symbolic.state import ABOUT_POINTEE, DEFINED, Assumption, Rule
from ownership.symbolic.terms import Source

_POINTEE_KINDS = frozenset({Kind.USE_AFTER_FREE, Kind.RESOURCE_STATE, Kind.UNINITIALIZED})

# For each breach: the message if the step itself uses the value, and the message if a callee does.
_MESSAGES = {
    Breach.UNDEFINED: ("{it} is used before it has a value", "{callee} uses {it} before it has a value"),
    Breach.NULL: ("{it} is dereferenced, but is null", "{callee} dereferences {it}, which is null"),
    Breach.UNTESTED: ("{it} is dereferenced, but may be null", "{callee} dereferences {it}, which may be null"),
    Breach.FREED: ("{it} is used after it is freed", "{callee} uses {it} after it is freed"),
    Breach.FREED_AGAIN: ("{it} is freed twice", "{callee} frees {it}, which is freed already"),
    Breach.LENT: ("{it} is freed, but is only borrowed", "{callee} frees {it}, which is only borrowed"),
    Breach.CLOSED: ("{it} is used after it is closed", "{callee} uses {it} after it is closed"),
    Breach.CLOSED_AGAIN: ("{it} is closed twice", "{callee} closes {it}, which is closed already"),
    Breach.WRONG_STATE: (
        "{it} must be {wanted}, but is '{detail}'",
        "{callee} needs {it} to be {wanted}, but it is '{detail}'",
    ),
    Breach.ENDED: (
        "{it} is used after the life of {local} has ended",
        "{callee} uses {it} after the life of {local} has ended",
    ),
    Breach.NOT_HEAP: ("{it} is freed, but is {detail}", "{callee} frees {it}, which is {detail}"),
    Breach.INSIDE: ("{it} is freed, but points inside its block", "{callee} frees {it}, which points inside its block"),
    Breach.ZERO: ("division by {it}, which is zero", "{callee} divides by {it}, which is zero"),
    Breach.MAY_BE_ZERO: ("division by {it}, which may be zero", "{callee} divides by {it}, which may be zero"),
    Breach.OUT_OF_RANGE: ("'{rule}' does not hold", "{callee} needs '{rule}', but {it} {value}"),
    Breach.RETURNS_FREED: ("{it} is returned after it is freed", ""),
    Breach.RETURNS_LOCAL: ("a pointer into {local} is returned, and outlives it", ""),
    Breach.LEAVES_LOCAL: ("{holder} still points into {local} when the function returns", ""),
    Breach.INCOMPLETE: ("{detail}", ""),
    Breach.PROMISE: ("{detail}", ""),
}
_VERBS = {Rule.VALID: "dereferenced", Rule.FREEABLE: "released", Rule.DIVISOR: "divided by"}


def violation(fault: Fault) -> Note:
    """The note that states a fault, for a warning's `violations`. It is unrelated to inference's constraints."""
    use, culprit, need = fault.use, fault.culprit, fault.need or DEFINED
    direct, by_callee = _MESSAGES[culprit.breach]
    # A library's operator, as in `*it`, does not look like a call, so it is worded as a direct use.
    is_operator = use.callee.startswith("operator ") and use.inner is None
    template = by_callee if use.callee and not is_operator else direct
    if culprit.breach is Breach.OUT_OF_RANGE and use.inner:
        template = "{callee} passes {it} on to where '{rule}' must hold, but it {value}"
    name = _name(use)
    unnamed = "a pointer" if need.rule in (Rule.VALID, Rule.LIVE, Rule.FREEABLE) else "a value"
    it = f"'{name}'" if name else unnamed
    message = template.format(
        it=f"what {it} points to" if need.text == ABOUT_POINTEE else it,
        callee=f"'{use.callee}'",
        detail=culprit.detail,
        wanted=" or ".join(f"'{name}'" for name in need.states),
        local=f"'{culprit.birth.name}'" if culprit.birth.name else "a temporary",
        holder=f"'{culprit.detail}'" if culprit.detail else "memory that outlives the call",
        rule=need.text,
        value=f"is {culprit.detail}" if culprit.detail else "is out of that range",
    )
    # For a pointee, "'f' reads what 'p' points to" is plainer than "'f' uses what 'p' points to".
    return Note(use.at, message.replace("uses what", "reads what"))


def _name(use: Use | None) -> str | None:
    """The source text of a used value, from the outermost function in the chain of calls that has a name for it."""
    while use:
        if use.operand is not None and (name := spelled_operand(use.function, use.operand)):
            return name
        use = use.inner
    return None


def innermost(fault: Fault) -> Note | None:
    """A note at the step inside a callee that uses the value. None if the fault is in no callee's body."""
    use = fault.use
    while use.inner:
        use = use.inner
    if use is fault.use:
        return None
    name = _name(use)
    it, verb = f"'{name}'" if name else "it", _VERBS.get((fault.need or DEFINED).rule, "used")
    message = f"{it} is passed to '{use.callee}' here" if use.callee else f"{it} is {verb} here"
    return Note(use.at, message, is_aside=True)


def path(fault: Fault, deciding: tuple[Assumption, ...]) -> tuple[Note, ...]:
    """The notes that tell how the value went bad, under what conditions, and through which calls it is used.

    `deciding` are the assumptions that set the fault's path apart from the other paths at its step.
    """
    culprit = fault.culprit
    what = "null" if culprit.breach is Breach.NULL else "zero"
    # A warning shows the allocation separately, so it is left out unless it is also what made the value bad.
    skipped = culprit.origin.notes if culprit.origin and culprit.origin != culprit.birth else ()
    story = [
        Note(note.at, note.message or f"it becomes {what} here") for note in culprit.birth.notes if note not in skipped
    ]
    # Only a test, like `if (!p)`, shows that the value is zero. So tell it, even if it is not among `deciding`.
    if culprit.source is Source.TESTED and not story:
        tested_at = culprit.birth.cause  # for such a value, the cause is the location of the test
        deciding = tuple(made for made in fault.use.assumptions if made in deciding or made.at == tested_at)
    told = deciding[-limits.MAX_CONDITIONS :]
    groups = [list(_conditions(assumption, limits.MAX_INNER_CONDITIONS)) for assumption in told]
    # The story goes after the conditions that are at or above its last line, so that the notes follow the source.
    earlier_count = sum(assumption.at.line <= story[-1].at.line for assumption in told) if story else 0
    notes = [note for group in (*groups[:earlier_count], story, *groups[earlier_count:]) for note in group]
    use = fault.use
    while use.inner:
        if use is not fault.use:
            notes.append(Note(use.at, f"it goes on to '{use.callee}'"))
        use = use.inner
        for assumption in use.assumptions[-limits.MAX_INNER_CONDITIONS :]:
            notes += _conditions(assumption, 0)
    obvious = set(_obvious(fault))
    return tuple(dict.fromkeys(note for note in notes if note.message not in obvious))


def _obvious(fault: Fault) -> Iterator[str]:
    """The messages to leave out: that a pointer is not null, where the fault is in what it points to."""
    use = fault.use if KINDS[fault.culprit.breach] in _POINTEE_KINDS else None
    while use:
        if name := _name(use):
            pointer = re.sub(r"^\*|\[.*", "", name)  # `*p` and `p[i]` go through `p`
            yield spelled_nullness(pointer, is_null=False)
        use = use.inner


def _conditions(assumption: Assumption, inner: int) -> Iterator[Note]:
    """The notes for one assumption, after those for the last `inner` assumptions that its callee made."""
    for nested in assumption.inner[-inner:] if inner else ():
        yield from _conditions(nested, inner - 1)
    yield from assumption.notes
    if assumption.block is not None and (note := spelled_test(assumption.function, assumption.block, assumption.holds)):
        yield note
