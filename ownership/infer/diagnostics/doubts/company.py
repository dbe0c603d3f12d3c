"""Violations that would be believed alone, but that together show a function which the model does not follow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import Origin, Symbol, Verb
from ownership.ir.units import Duty

FEWEST_INITIALISED = 3  # a function that overwrites fewer members may be a setter that leaks

Finding = tuple[Reason, bool]
"""A violation, and whether it is of ownership that is lost."""


def discredited(frame: Frame, believed: Sequence[Finding], everything: Sequence[Finding]) -> set[Reason]:
    """The reasons of the violations to doubt. `believed` are those of `everything` that have no doubt so far."""
    balances = [(reason, lost) for reason, lost in believed if reason.rule is Rule.BALANCE and reason.symbol]
    return {*_surgery(frame, balances), *_initialisation(frame, balances), *_parked(everything)}


def _surgery(frame: Frame, findings: list[Finding]) -> Iterator[Reason]:
    """The violations where one node is lost and another of its kind has two owners: one node under two names."""
    by_record: dict[str, list[Finding]] = defaultdict(list)
    for reason, lost in findings:
        slot = slot_behind(reason)
        record = slot.target.record if slot else None
        if slot and record and (slot.intrusive or frame.layout.links(record)) and len(releases_in(reason.history)) < 2:
            by_record[record].append((reason, lost))
    for group in by_record.values():
        if len({lost for _, lost in group}) == 2:
            yield from (reason for reason, _ in group)


def _parked(findings: Sequence[Finding]) -> Iterator[Reason]:
    """The leaks of an added reference, where the function also gives up one of that family that it never took."""
    spent = {
        event.family for reason, lost in findings if not lost for event in releases_in((*reason.history, reason.event))
    }
    for reason, lost in findings:
        added = {event.family for event in reason.history if event.verb is Verb.RETAIN}
        if lost and reason.symbol and reason.symbol.origin is Origin.BORROWED and (added & spent) - {None}:
            yield reason


def _initialisation(frame: Frame, findings: list[Finding]) -> Iterator[Reason]:
    """The leaks where several members of an argument are overwritten unread, as they are by an initialiser."""
    by_holder: dict[Symbol, list[Reason]] = defaultdict(list)
    for reason, lost in findings:
        symbol = reason.symbol
        if lost and symbol and symbol.address and not symbol.was_read and reason.event.verb is Verb.OVERWRITE:
            by_holder[symbol.address.symbol].append(reason)
    for holder, group in by_holder.items():
        is_argument = holder in frame.parameters and frame.function.duty is Duty.NONE
        if is_argument and len({reason.symbol for reason in group}) >= FEWEST_INITIALISED:
            yield from group
