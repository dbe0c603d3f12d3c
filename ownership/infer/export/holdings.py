"""Describe what was decided of each member and global, with the releases and the evidence behind that."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from msgspec.structs import replace

from ownership.findings.holdings import Holding, Release
from ownership.infer.fields import FieldEvidence
from ownership.infer.inferrer import Report
from ownership.infer.knowledge import Knowledge
from ownership.infer.lending import holders_of_unowned
from ownership.infer.limits import DEEPEST_EXPORTED_TYPE
from ownership.infer.structure.shapes import CALLBACK, Slot
from ownership.ir.types import Field, Location, TypeKind, plain_name
from ownership.ir.units import Duty, Function
from ownership.spec.vocabulary import RETURN, Take

_MOST_CALLS = 3  # between a function and a helper to which it is thought to leave a release


class Holdings:
    def __init__(self, knowledge: Knowledge, reports: Mapping[str, Report], evidence: Iterable[FieldEvidence]) -> None:
        """`evidence` is that from which the fields were decided."""
        self._knowledge, self._reports = knowledge, reports
        self._program = program = knowledge.structure.program
        written = (each for each in program.functions.values() if not each.system and each.duty is not Duty.DELETE)
        self._functions = sorted(written, key=lambda each: (each.at, each.name))
        self._callers = _inverted(knowledge.structure.graph.callees.items())
        self._passers = _inverted((name, report.passed_to_unread) for name, report in reports.items())
        self._leaky = _leaky(evidence, knowledge.fields.decisions.owning)
        self._unowned = holders_of_unowned({name: report.loans for name, report in reports.items()})

    def __iter__(self) -> Iterator[Holding]:
        """Those that are released from, or that leak. Of a record's members that lead to one slot, the first counts."""
        seen: set[tuple[str, Slot]] = set()
        program, shapes = self._program, self._knowledge.structure.shapes
        own = (record for record in program.layout.records.values() if not (record.template or record.closure))
        fields = [Field(record.name, name) for record in own for name in record.members]
        for field in (*fields, *(Field("", name) for name in program.globals)):
            if address := shapes.named.get(f"$&{field.record}.{field.name}" if field.record else f"$&{field.name}"):
                held = program.layout.type_of(field) if field.record else program.globals[field.name]
                levels = list(_levels(address, DEEPEST_EXPORTED_TYPE))
                for suffix, slot in levels:
                    is_direct = held is not None and held.kind in (TypeKind.POINTER, TypeKind.NUMBER)
                    name = program.data_titles.of(field) + (suffix.removeprefix("[]") if is_direct else suffix)
                    ways = {field.record, address.name, *(each.name for way, each in levels if suffix.startswith(way))}
                    if (field.record, slot) not in seen and (holding := self._holding(name, field, slot, ways)):
                        seen.add((field.record, slot))
                        yield holding

    def _holding(self, name: str, field: Field, slot: Slot, ways: set[str]) -> Holding | None:
        """`ways` are the record and the slots through which code can reach this slot."""
        knowledge, destroyer = self._knowledge, self.destroyers.get(field.record)
        releases = self.releases(slot, destroyer)
        is_seen_to = slot.has_destroyer or slot.always_owns or slot in knowledge.traits.guessed
        is_leaky = not is_seen_to and (slot.variable in self._leaky or slot.variable in self._unowned)
        if not (releases or is_leaky):
            return None
        storer, allocated = self._unowned.get(slot.variable, ("", None))
        place = destroyer or self._program.functions.get(storer)
        holding = Holding(
            name=name,
            owns=bool(knowledge.fields.amount(slot, 0).constant),
            releases=releases,
            destroyer=plain_name(destroyer.name) if destroyer else "",
            place=(plain_name(place.name), place.at) if place and not place.system else None,
            allocated=allocated or knowledge.allocations.sites.get(slot),
            is_leaky=is_leaky,
        )
        return replace(holding, unread=self._leaving_to_unread_code(ways)) if holding.is_lapse else holding

    def releases(self, slot: Slot, destroyer: Function | None = None) -> tuple[Release, ...]:
        """The holder's destroyer comes first, if it or one of its helpers releases from the slot."""
        sites = ((self._around(event.at), event) for _, event in self._knowledge.releases.sites[slot])
        found = {Release(plain_name(at.name), at.at.file, event.at, event.family or "") for at, event in sites if at}
        helpers = self._helpers(destroyer.name) if destroyer and found else set()
        first = min((each for each in found if each.function in helpers), default=None)
        if destroyer and first:
            return first._replace(function=plain_name(destroyer.name), file=destroyer.at.file), *sorted(found)
        return tuple(sorted(found))

    def _helpers(self, name: str) -> set[str]:
        """A function and its near callees, other than those that destroy another object."""
        callees, functions, found = self._knowledge.structure.graph.callees, self._program.functions, {name}
        for _ in range(_MOST_CALLS):
            called = {callee for each in found for callee in callees.get(each, ())}
            found |= {each for each in called if functions[each].duty is not Duty.DELETE}
        return set(map(plain_name, found))

    def _around(self, at: Location) -> Function | None:
        """The last function that starts before a place, in its file."""
        position = bisect_right(self._functions, at, key=lambda each: each.at)
        return next((each for each in self._functions[position - 1 : position] if each.at.file == at.file), None)

    @cached_property
    def destroyers(self) -> dict[str, Function]:
        """Each record's destructor, or else the first function, from the callees up, that takes one and frees it."""
        found: dict[str, Function] = {}
        for name, summary in self._knowledge.summaries.items(self._reports):
            function = self._program.functions[name]
            roots = (each.path.root for each in summary.effects if type(each) is Take and each.path.root != RETURN)
            for taken in (function.parameter_types[root].target for root in roots if summary.freed_records):
                if taken and taken.record in summary.freed_records:
                    found.setdefault(taken.record, function)
        return found | self._program.hierarchy.destructors

    def _leaving_to_unread_code(self, ways: set[str]) -> frozenset[str]:
        found = {name for way in ways for name in self._passers.get(way, ())}
        for _ in range(_MOST_CALLS):
            found |= {caller for name in found for caller in self._callers.get(name, ())}
        return frozenset(map(plain_name, found))


def _inverted(lists: Iterable[tuple[str, list[str]]]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for key, values in lists:
        for value in values:
            found[value].append(key)
    return found


def _levels(slot: Slot, depth: int) -> Iterator[tuple[str, Slot]]:
    """The slots behind a slot, each with the subscripts that lead to it. Another member's own are left to that."""
    for kind, slots in slot.target.views.items() if depth else ():
        for position, inner in enumerate(each.find() for each in slots if kind != CALLBACK):
            step = f"[{position or ''}]"
            if slot.name.startswith("$&") or not inner.direct:
                yield step, inner
                yield from ((step + rest, each) for rest, each in _levels(inner, depth - 1))


def _leaky(evidence: Iterable[FieldEvidence], owning: frozenset[int]) -> set[int]:
    """The slots that some evidence wants to own, and that have evidence which the decision breaks.

    If the broken evidence is that a slot owns, the slots that it hands its objects on to leak as well.
    """
    equations = {equation for equation, _ in evidence}
    values = defaultdict(int, dict.fromkeys(owning, 1))
    broken = [each for each in equations if each.value(values)]
    leaky = {
        variable
        for each in broken
        for variable, factor in each.terms
        if values[variable] * factor * each.value(values) > 0
    }
    while wanted := {
        variable
        for each in equations
        for variable, factor in each.terms
        if not values[variable] and each.value(values) + factor == 0 and each.value(values)
    }:
        leaky |= wanted
        values.update(dict.fromkeys(wanted, 1))
    return leaky
