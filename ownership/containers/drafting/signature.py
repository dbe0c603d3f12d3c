"""The draft of one routine: a signature that speaks only of elements, with the evidence for it."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.containers.design import Design
from ownership.containers.drafting.deeds import Deed, Deeds, Does
from ownership.containers.drafting.effects import Writer
from ownership.containers.drafting.evidence import Evidence, evidence
from ownership.containers.drafting.habits import Habits
from ownership.containers.drafting.outcomes import Ending, cases
from ownership.containers.drafting.reading import Reader
from ownership.containers.fates import Fates, Use
from ownership.containers.roots import containers_of, joined, links
from ownership.containers.source import Source, is_untyped
from ownership.containers.tracing.facts import Exit, Fact, Saw, Trace
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Count, Given, Inner, Root
from ownership.ir.operations import FunctionAddress
from ownership.ir.types import TypeKind, plain_name
from ownership.spec.vocabulary import RETURN, Destroyer, Parameter, Path, Signature


class Draft(NamedTuple):
    signature: Signature
    evidence: list[Evidence]
    containers: dict[Root, str]  # the parameters, and the result, that are containers
    taken_in: set[int]  # the parameters that are elements
    returns_element: bool


def draft(source: Source, fates: Fates, design: Design, habits: Habits, name: str) -> Draft:
    function, trace = source.functions[name], design.routines[name]
    containers = containers_of(function, trace, design.records)
    results = (each.result.field for each in trace.exits if isinstance(each.result, Inner))
    if is_untyped(function.returns) and any(not each or source.type_of(each).record for each in results):
        containers[RETURN] = design.entry  # an iterator in disguise
    stored = {fact.detail.position: fact.field for fact in trace.of(Saw.STORE) if isinstance(fact.detail, Given)}
    leaders = _leaders(design, containers, trace)
    reader = Reader(design, habits, containers, leaders, set(stored))
    outputs = {fact.detail[0] for fact in trace.of(Saw.OUTPUT) if isinstance(fact.detail, tuple)}
    flags = outputs | {position for position, held in enumerate(function.parameter_types) if not held.is_data_pointer}
    endings = list(_endings(reader, trace, flags))
    if (
        len(function.parameters) == 1
        and function.returns.kind is TypeKind.NUMBER
        and not any(each.deeds for each in endings)
    ):
        endings = _answers(reader, trace) or endings
    deeds: Deeds = {deed: fact for each in endings for deed, fact in each.deeds.items()}
    writer = Writer(source, design, habits, function, containers, leaders, frozenset(deeds))
    found = cases(endings, function.returns.is_data_pointer, set(stored))
    writer.arming = arming = dict(_arming(fates, habits, trace, writer, deeds))
    signature = Signature(
        name,
        tuple(map(Parameter, map(plain_name, function.parameters), writer.parameter_types())),
        writer.result_type(found),
        writer.outcomes(found),
        tuple(dict.fromkeys([*arming, *writer.clauses()])),
        function.variadic,
    )
    notes = evidence(function, trace, deeds, arming.values())
    return Draft(signature, notes, containers, set(stored), writer.returns_element(found))


def _leaders(design: Design, containers: dict[Root, str], trace: Trace) -> dict[Root, Root]:
    """A node or an iterator that comes with a holder is one of its own. The holder stands for them all."""
    pairs = {pair for pair in links(trace.exits) if {*containers, FRESH, LOCAL}.issuperset(pair)}
    holders = [record for record in design.holders if record not in design.nodes]
    ranked = sorted(containers, key=lambda root: (root == RETURN, containers[root] not in holders, root))
    pairs |= {(ranked[0], root) for root in ranked[1:] if root != RETURN and containers[root] not in holders}
    if RETURN in containers and containers[RETURN] not in design.holders:
        pairs.add((ranked[0], RETURN))
    groups = {root: joined(root, pairs) for root in (*containers, FRESH, LOCAL)}
    return {root: leader for root, group in groups.items() for leader in [each for each in ranked if each in group][:1]}


def _endings(reader: Reader, trace: Trace, flags: set[int]) -> Iterator[Ending]:
    """A routine that leaves so many elements has two cases: for none, it deals with them all."""
    bounds = {fact.detail for fact in trace.of(Saw.BOUND)}
    bounds |= {
        fact.detail.position
        for fact in trace.of(Saw.ASSIGN)
        if fact.field in reader.habits.counters and isinstance(fact.detail, Given)
    }
    limit = next(iter(bounds)) if len(bounds) == 1 else None
    for each in trace.exits:
        tests = frozenset(fact.detail for fact in each.of(Saw.TEST) if isinstance(fact.detail, tuple))
        tests = frozenset(test for test in tests if test[0] in flags)
        if isinstance(each.result, Cell):  # the caller may store anything there
            each = Exit(each.result, each.facts | {Fact(Saw.LOSS, each.result.root, each.result.field)})
        if isinstance(limit, int):
            yield Ending(tests | {(limit, 0, True)}, each.result, reader.deeds(each, is_bounded=False))
            yield Ending(tests | {(limit, 0, False)}, each.result, reader.deeds(each, is_bounded=True))
        else:
            yield Ending(tests, each.result, reader.deeds(each, is_bounded=bool(each.of(Saw.BOUND))))


def _answers(reader: Reader, trace: Trace) -> list[Ending]:
    """The endings of a routine that gives the size, or tells whether there is any element."""
    habits, found = reader.habits, []
    if reader.containers.get(0) not in reader.design.holders:
        return []
    for each in trace.exits:
        sign = next(filter(habits.shows_empty, each.of(Saw.GATE)), None)
        if isinstance(each.result, Count) and not each.result.step and habits.is_measure(each.result.field):
            found.append(Ending(frozenset(), each.result, {}))
            each, sign = Exit(0, each.facts), Fact(Saw.READ, 0)
        deeds = {Deed(Does.FIND_EMPTY, 0, field): sign for field in reader.design.variables if sign}
        found.append(Ending(frozenset(), each.result, deeds))
    return found


def _arming(
    fates: Fates, habits: Habits, trace: Trace, writer: Writer, deeds: Deeds
) -> Iterator[tuple[Destroyer, Fact]]:
    """How the routine sets the container's destroyer. One that starts a container and sets none leaves it without."""
    for field, hook in habits.destroyers.items():
        settings = [fact for fact in trace.of(Saw.ASSIGN) if fact.field == hook and fact.root in writer.leaders]
        given = next((fact for fact in settings if isinstance(fact.detail, Given)), None)
        started = (deed for deed in deeds if deed.does is Does.START and deed.field == field)
        if given and isinstance(given.detail, Given):
            yield Destroyer(writer.variable(given.root, field), Path(given.detail.position)), given
        elif len(settings) == 1 and isinstance(value := settings[0].detail, (int, FunctionAddress)):
            releases = bool(value) if isinstance(value, int) else fates.of(value.name, 0).use is Use.RELEASES
            yield Destroyer(writer.variable(settings[0].root, field), releases), settings[0]
        elif not settings and (start := next(started, None)):
            yield Destroyer(writer.variable(start.root, field), False), deeds[start]
