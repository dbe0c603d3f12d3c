"""Assemble the draft of one routine: a signature that speaks only of elements, with the evidence for it."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.containers.code_index import CodeIndex, is_query, is_void_pointer
from ownership.containers.drafting.cases import PathEffects, cases
from ownership.containers.drafting.classify import PathClassifier
from ownership.containers.drafting.effects import EffectKind, ElementEffect, ElementEffects
from ownership.containers.drafting.evidence import Evidence, evidence
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.drafting.spec_writer import SpecWriter
from ownership.containers.escapes import EscapeAnalysis, PointerUse
from ownership.containers.implementation import Implementation
from ownership.containers.roots import component, containers_of, linked_roots
from ownership.containers.tracing.facts import Event, Fact, FunctionTrace, PathSummary
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Count, Input, Interior, Root
from ownership.ir.operations import FunctionAddress
from ownership.ir.types import plain_name
from ownership.spec.vocabulary import RETURN, Destroyer, Parameter, Path, Signature


class Draft(NamedTuple):
    signature: Signature
    evidence: list[Evidence]
    containers: dict[Root, str]  # the parameters, and the result, that are containers, with their records
    element_inputs: set[int]  # the positions of the parameters that are stored as elements
    returns_element: bool


def draft(code: CodeIndex, escapes: EscapeAnalysis, impl: Implementation, roles: MemberRoles, name: str) -> Draft:
    """Draft the routine `name`: find its containers, classify its paths, group them in cases, and write those."""
    function, trace = code.functions[name], impl.routines[name]
    containers = containers_of(function, trace, impl.records)
    results = (path.result.field for path in trace.paths if isinstance(path.result, Interior))
    if is_void_pointer(function.returns) and any(not field or code.type_of(field).record for field in results):
        containers[RETURN] = impl.entry  # an iterator that is returned as `void *`
    stored = trace.stored_inputs()
    leaders = leaders_of(impl, containers, trace)
    classifier = PathClassifier(impl, roles, containers, leaders, stored)
    outputs = {fact.detail[0] for fact in trace.of(Event.OUTPUT) if isinstance(fact.detail, tuple)}
    # The parameters whose tests may split the draft into cases: outputs, numbers and callbacks.
    flags = outputs | {position for position, type_ in enumerate(function.parameter_types) if not type_.is_data_pointer}
    paths = list(_path_effects(classifier, trace, flags))
    if is_query(function) and not any(path.effects for path in paths):
        paths = _size_query_paths(classifier, trace) or paths
    effects: ElementEffects = {effect: fact for path in paths for effect, fact in path.effects.items()}
    writer = SpecWriter(code, impl, roles, function, containers, leaders, frozenset(effects))
    found = cases(paths, function.returns.is_data_pointer, stored)
    writer.destroyer_clauses = destroyer_clauses = dict(_destroyer_clauses(escapes, roles, trace, writer, effects))
    signature = Signature(
        name,
        tuple(map(Parameter, map(plain_name, function.parameters), writer.parameter_types())),
        writer.result_type(found),
        writer.outcomes(found),
        tuple(dict.fromkeys([*destroyer_clauses, *writer.clauses()])),
        function.variadic,
    )
    notes = evidence(function, trace, effects, destroyer_clauses.values())
    return Draft(signature, notes, containers, stored, writer.returns_element(found))


def leaders_of(impl: Implementation, containers: dict[Root, str], trace: FunctionTrace) -> dict[Root, Root]:
    """Map each root to the root that stands for its container. Nodes and iterators belong to the first holder."""
    pairs = {pair for pair in linked_roots(trace.paths) if {*containers, FRESH, LOCAL}.issuperset(pair)}
    holders = impl.containing_records
    ranked = sorted(containers, key=lambda root: (root == RETURN, containers[root] not in holders, root))
    pairs |= {(ranked[0], root) for root in ranked[1:] if root != RETURN and containers[root] not in holders}
    if RETURN in containers and containers[RETURN] not in impl.holders:
        pairs.add((ranked[0], RETURN))
    groups = {root: component(root, pairs) for root in (*containers, FRESH, LOCAL)}
    # The first of `ranked` in a root's group is written last, and so wins.
    return {root: leader for root, group in groups.items() for leader in reversed(ranked) if leader in group}


def _path_effects(classifier: PathClassifier, trace: FunctionTrace, flags: set[int]) -> Iterator[PathEffects]:
    """The effects of each path. In a routine like `truncate(v, n)`, each path gives two: `n == 0` and `n != 0`."""
    bounds = {fact.detail for fact in trace.of(Event.LOOP_BOUND)}
    sizes = (fact.detail for fact in trace.of(Event.ASSIGN) if fact.field in classifier.roles.counters)
    bounds |= {size.position for size in sizes if isinstance(size, Input)}
    limit = next(iter(bounds)) if len(bounds) == 1 else None
    for path in trace.paths:
        tests = frozenset(fact.detail for fact in path.of(Event.INPUT_TEST) if isinstance(fact.detail, tuple))
        tests = frozenset(test for test in tests if test[0] in flags)
        if isinstance(path.result, Cell):  # the caller may store anything there
            path = PathSummary(path.result, path.facts | {Fact(Event.ESCAPE, path.result.root, path.result.field)})
        if isinstance(limit, int):
            yield PathEffects(tests | {(limit, 0, True)}, path.result, classifier.effects(path, is_bounded=False))
            yield PathEffects(tests | {(limit, 0, False)}, path.result, classifier.effects(path, is_bounded=True))
        else:
            yield PathEffects(tests, path.result, classifier.effects(path, is_bounded=bool(path.of(Event.LOOP_BOUND))))


def _size_query_paths(classifier: PathClassifier, trace: FunctionTrace) -> list[PathEffects]:
    """The paths of a routine like `size(l)` or `is_empty(l)`, with an effect on those that find no element."""
    roles, fields, found = classifier.roles, classifier.impl.element_fields, []
    if classifier.containers.get(0) not in classifier.impl.holders:
        return []
    for path in trace.paths:
        fact = next(filter(roles.shows_empty, path.of(Event.MEMBER_TEST)), None)
        if isinstance(path.result, Count) and not path.result.step and roles.tells_emptiness(path.result.field):
            found.append(PathEffects(frozenset(), path.result, {}))
            path, fact = PathSummary(0, path.facts), Fact(Event.READ, 0)
        effects = {ElementEffect(EffectKind.FIND_EMPTY, 0, field): fact for field in fields if fact}
        found.append(PathEffects(frozenset(), path.result, effects))
    return found


def _destroyer_clauses(
    escapes: EscapeAnalysis, roles: MemberRoles, trace: FunctionTrace, writer: SpecWriter, effects: ElementEffects
) -> Iterator[tuple[Destroyer, Fact]]:
    """The clauses that set the container's destroyer, each with its fact. A new container has none unless it is set."""
    for field, member in roles.destroyers.items():
        settings = [fact for fact in trace.of(Event.ASSIGN) if fact.field == member and fact.root in writer.leaders]
        given = next((fact for fact in settings if isinstance(fact.detail, Input)), None)
        started = (effect for effect in effects if effect.kind is EffectKind.INIT and effect.field == field)
        if given and isinstance(given.detail, Input):
            yield Destroyer(writer.variable(given.root, field), Path(given.detail.position)), given
        elif len(settings) == 1 and isinstance(value := settings[0].detail, (int, FunctionAddress)):
            use = escapes.summary(value.name, 0).use if isinstance(value, FunctionAddress) else None
            releases = bool(value) if use is None else use is PointerUse.RELEASES
            yield Destroyer(writer.variable(settings[0].root, field), releases), settings[0]
        elif not settings and (start := next(started, None)):
            yield Destroyer(writer.variable(start.root, field), False), effects[start]
