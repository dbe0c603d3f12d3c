"""What a signature, which speaks of ownership, means for values: above all, which of its takes are releases."""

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


class Reading(NamedTuple):
    releases: list[list[tuple[Path, str]]]  # by outcome, each with the state that it ends in
    handed_over: list[list[Path]]  # by outcome: what the callee keeps
    released: frozenset[int]  # the parameters that some outcome releases
    unused: frozenset[int]  # those that may be no more than a key or a piece of data
    untouched: frozenset[int]  # those that it does not write through
    destroyers: frozenset[int]
    allocates: bool
    on_bytes: bool  # its last parameter counts the bytes that it works on
    has_containers: bool


def reading_of(world: World, signature: Signature) -> Reading:
    if id(signature) not in world.readings:
        world.readings[id(signature)] = signature, _read(world, signature)
    reading = world.readings[id(signature)][1]
    assert isinstance(reading, Reading)
    return reading


def _read(world: World, signature: Signature) -> Reading:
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
    return Reading(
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
    """Whether a function has nowhere to keep what it takes."""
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
