"""Summarise what a spec, which speaks of ownership, means for values: above all, which of its takes are releases."""

from typing import NamedTuple

from ownership.spec.mentions import containers_in
from ownership.spec.vocabulary import (
    RESULT,
    Callback,
    Destroyer,
    Escape,
    Family,
    Named,
    New,
    Outcome,
    Path,
    Pointer,
    Quality,
    Set,
    Signature,
    SpecType,
    Take,
    Variable,
)
from ownership.symbolic.state import CLOSED, FREED
from ownership.symbolic.world import World

_ANY = Pointer(Named("void"))


class SpecSummary(NamedTuple):
    releases: list[list[tuple[Path, str]]]  # by outcome: what it releases, and the typestate that results
    handed_over: list[list[Path]]  # by outcome: what the callee keeps
    released: frozenset[int]  # the parameters that some outcome releases
    unused: frozenset[int]  # the parameters that may be only a key or user data, so need not be live
    untouched: frozenset[int]  # the parameters that it does not write through
    destroyers: frozenset[int]  # the parameters that are callbacks to destroy elements
    allocates: bool
    on_bytes: bool  # its last parameter counts the bytes that it works on
    has_containers: bool


def summary_of(world: World, signature: Signature) -> SpecSummary:
    if id(signature) not in world.spec_summaries:
        world.spec_summaries[id(signature)] = signature, _summarise(world, signature)
    summary = world.spec_summaries[id(signature)][1]
    assert isinstance(summary, SpecSummary)
    return summary


def _summarise(world: World, signature: Signature) -> SpecSummary:
    types = [each.type for each in signature.parameters]
    releases = [_releases(world, signature, outcome) for outcome in signature.outcomes]
    handed_over = [
        [each.path for each in outcome.effects if isinstance(each, (Take, Escape)) and each.path not in dict(released)]
        for outcome, released in zip(signature.outcomes, releases, strict=True)
    ]
    released = frozenset(path.root for each in releases for path, _ in each if not path.steps)
    has_containers = bool(containers_in([*types, signature.result]))
    opaque = frozenset(number for number, held in enumerate(types) if isinstance(held, Variable) or held == _ANY)
    results = [
        each.source
        for outcome in signature.outcomes
        for each in outcome.effects
        if isinstance(each, Set) and each.target == RESULT
    ]
    return SpecSummary(
        releases,
        handed_over,
        released,
        opaque - released,
        released | (opaque if has_containers else frozenset()),
        frozenset(
            each.by.root for each in signature.where if isinstance(each, Destroyer) and isinstance(each.by, Path)
        ),
        any(isinstance(each, New) and each.share is True for each in results),
        _ANY in types and isinstance(types[-1], Named) and not signature.variadic,
        has_containers,
    )


def _releases(world: World, signature: Signature, outcome: Outcome) -> list[tuple[Path, str]]:
    families = world.program.specs.families
    takes = {each.path: each for each in outcome.effects if isinstance(each, Take)}
    said = {each.path: each.names[0] for each in outcome.states if each.names[0] in (Quality.FREED, Quality.KEPT)}
    found = []
    for path in takes | said:
        take = takes.get(path)
        family = families.get(take.family or "") if take else None
        by_default = take is not None and (take.shallow or _only_releases(world, signature, outcome, take, family))
        if said.get(path, Quality.FREED if by_default else Quality.KEPT) == Quality.FREED:
            found.append((path, CLOSED if family and family.resource else FREED))
    return found


def _only_releases(world: World, signature: Signature, outcome: Outcome, take: Take, family: Family | None) -> bool:
    """Whether a take must be a release, because the function has nowhere to keep what it takes."""
    if family is None or family.counted or take.share is not True or take.path.root != 0:
        return False
    keeps = any(
        isinstance(each, Set)
        and (each.source == take.path or (isinstance(each.source, New) and each.target == RESULT and each.source.share))
        for each in outcome.effects
    )
    others = any(_is_data(each.type) for each in signature.parameters[1:])
    return not keeps and not others and signature.name not in world.program.specs.inferred


def _is_data(held: SpecType) -> bool:
    return not isinstance(held, (Callback, Named))
