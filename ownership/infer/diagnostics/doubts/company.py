"""Violations that would be believed alone, but that together show a function which the model does not follow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind
from ownership.infer.walk.state import releases
from ownership.infer.walk.values import Origin, Symbol, Verb
from ownership.ir.units import Duty

FEWEST_INITIALISED = 3

Finding = tuple[Reason, bool]
"""A violation, and whether it is of ownership that is lost."""


def discredited(frame: Frame, believed: Sequence[Finding], everything: Sequence[Finding]) -> set[Reason]:
    balances = [(reason, lost) for reason, lost in believed if reason.rule is Rule.BALANCE and reason.symbol]
    return {*_surgery(frame, balances), *_initialisation(frame, balances), *_parked(everything)}


def _surgery(frame: Frame, findings: list[Finding]) -> Iterator[Reason]:
    """One node is lost, and another of its kind has two owners: they are the same node under two names."""
    by_record: dict[str, list[Finding]] = defaultdict(list)
    for reason, lost in findings:
        slot = slot_behind(reason)
        record = slot.target.record if slot else None
        if slot and record and (slot.queued or frame.layout.links(record)) and len(releases(reason.history)) < 2:
            by_record[record].append((reason, lost))
    for group in by_record.values():
        if len({lost for _, lost in group}) == 2:
            yield from (reason for reason, _ in group)


def _parked(findings: Sequence[Finding]) -> Iterator[Reason]:
    """A reference is added to one object, and one that was not taken is given up: calls pass them on to each other."""
    spent = {each.family for reason, lost in findings if not lost for each in releases((*reason.history, reason.event))}
    for reason, lost in findings:
        added = {each.family for each in reason.history if each.verb is Verb.RETAIN}
        if lost and reason.symbol and reason.symbol.origin is Origin.BORROWED and (added & spent) - {None}:
            yield reason


def _initialisation(frame: Frame, findings: list[Finding]) -> Iterator[Reason]:
    """A function that overwrites several members of its argument unread is given an object that holds nothing."""
    by_holder: dict[Symbol, list[Reason]] = defaultdict(list)
    for reason, lost in findings:
        symbol = reason.symbol
        if lost and symbol and symbol.address and not symbol.read and reason.event.verb is Verb.OVERWRITE:
            by_holder[symbol.address.symbol].append(reason)
    for holder, group in by_holder.items():
        is_argument = holder in frame.parameters and frame.function.duty is Duty.NONE
        if is_argument and len({each.symbol for each in group}) >= FEWEST_INITIALISED:
            yield from group
