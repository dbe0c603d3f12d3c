"""Summarise what a spec, which speaks of ownership, means for values: above all, which of its takes are releases.

A path's `root` is the position of a parameter. A `share` of True is outright ownership, not a type variable's.
"""

from typing import NamedTuple

from ownership.spec.mentions import containers_in
from ownership.spec.vocabulary import (
    RESULT,
    Callback,
    Destroyer,
    Escape,
    Named,
    New,
    Outcome,
    Path,
    Pointer,
    Quality,
    Set,
    Signature,
    State,
    Take,
    Variable,
    block_copied_by,
)
from ownership.symbolic.state import CLOSED, FREED
from ownership.symbolic.world import World

_VOID_POINTER = Pointer(Named("void"))


class SpecSummary(NamedTuple):
    releases: list[list[tuple[Path, str]]]  # by outcome: what it releases, and the typestate that results
    handed_over: list[list[Path]]  # by outcome: what the callee keeps
    dropped: list[list[Take]]  # by outcome: the takes of counted references that it only drops
    copied_out: list[list[Path]]  # by outcome: the blocks whose bytes escape, with the pointers among them
    released: frozenset[int]  # the parameters that some outcome releases
    unused: frozenset[int]  # the parameters that may be only a key or user data, so need not be live
    untouched: frozenset[int]  # the parameters that it does not write through
    destroyers: frozenset[int]  # the parameters that are callbacks to destroy elements
    allocates: bool
    on_bytes: bool  # its last parameter counts the bytes that it works on
    has_containers: bool


def summary_of(world: World, signature: Signature) -> SpecSummary:
    """The cached summary of a signature. The cache keeps the signature alive, so that its `id` is not reused."""
    if id(signature) not in world.spec_summaries:
        world.spec_summaries[id(signature)] = signature, _summarise(world, signature)
    summary = world.spec_summaries[id(signature)][1]
    assert isinstance(summary, SpecSummary)
    return summary


def _summarise(world: World, signature: Signature) -> SpecSummary:
    types = [parameter.type for parameter in signature.parameters]
    releases = [_releases(world, signature, outcome) for outcome in signature.outcomes]
    handed_over = [
        [path for path in _given_up(outcome) if path not in dict(released)]
        for outcome, released in zip(signature.outcomes, releases, strict=True)
    ]
    dropped = [
        [take for take in outcome.effects if type(take) is Take and _only_drops(world, signature, outcome, take)]
        for outcome in signature.outcomes
    ]
    released = frozenset(path.root for pairs in releases for path, _ in pairs if not path.steps)
    has_containers = bool(containers_in([*types, signature.result]))
    untyped = frozenset(
        position for position, type_ in enumerate(types) if isinstance(type_, Variable) or type_ == _VOID_POINTER
    )
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    results = [effect.source for effect in effects if isinstance(effect, Set) and effect.target == RESULT]
    states = (state for outcome in signature.outcomes for state in outcome.states)
    unchanged = {state.path.root for state in states if Quality.READONLY in state.names and not state.path.steps}
    destroyers = [clause.by for clause in signature.where if isinstance(clause, Destroyer)]
    may_take = any(type(effect) is Take and effect.maybe for each in signature.outcomes for effect in each.effects)
    return SpecSummary(
        releases=releases,
        handed_over=handed_over,
        dropped=dropped,
        copied_out=[list(filter(None, map(block_copied_by, outcome.effects))) for outcome in signature.outcomes],
        released=released,
        unused=untyped - released,
        # A container's function only stores or compares the elements and keys that it is given, as a parent does.
        untouched=released | unchanged | (untyped if has_containers or may_take else frozenset()),
        destroyers=frozenset(destroyer.root for destroyer in destroyers if isinstance(destroyer, Path)),
        allocates=any(isinstance(source, New) and source.share is True for source in results),
        # It looks like `memset(void *, int, size_t)`: it has a `void *`, and ends in a plain (`Named`) type.
        on_bytes=_VOID_POINTER in types and isinstance(types[-1], Named) and not signature.variadic,
        has_containers=has_containers,
    )


def _given_up(outcome: Outcome) -> list[Path]:
    return [each.path for each in outcome.effects if isinstance(each, (Take, Escape)) and not block_copied_by(each)]


def _releases(world: World, signature: Signature, outcome: Outcome) -> list[tuple[Path, str]]:
    """What an outcome releases, with the typestate that results. What the spec states overrides the default."""
    families = world.program.specs.families
    takes = {effect.path: effect for effect in outcome.effects if isinstance(effect, Take) and not effect.maybe}
    said = {state.path: state.names[0] for state in outcome.states if state.names[0] in (Quality.FREED, Quality.KEPT)}
    found = []
    for path in takes | said:
        take = takes.get(path)
        family = families.get(take.family or "") if take else None
        is_sole = family is not None and not family.counted  # a counted object may outlive the call
        by_default = take is not None and (take.shallow or (is_sole and _cannot_keep(world, signature, outcome, take)))
        if said.get(path, Quality.FREED if by_default else Quality.KEPT) == Quality.FREED:
            found.append((path, CLOSED if family and family.resource else FREED))
    return found


def _only_drops(world: World, signature: Signature, outcome: Outcome, take: Take) -> bool:
    """Whether a take is sure to lower a reference count. That of a shared pointer is `kept`, in no counted family."""
    family = world.program.specs.families.get(take.family or "")
    is_kept = State(take.path, (Quality.KEPT,)) in outcome.states
    is_counted = family is not None and family.counted != is_kept and not take.maybe
    return is_counted and _cannot_keep(world, signature, outcome, take)


def _cannot_keep(world: World, signature: Signature, outcome: Outcome, take: Take) -> bool:
    """Whether a take must be a release, because the function has nowhere to keep what it takes."""
    if take.share is not True or take.path.root != 0:  # a deallocator takes its first argument outright
        return False
    sets = [effect for effect in outcome.effects if isinstance(effect, Set)]
    results = [effect.source for effect in sets if effect.target == RESULT]
    keeps = any(effect.source == take.path for effect in sets)
    keeps |= any(isinstance(source, New) and source.share for source in results)
    # Another pointer argument could be where it is kept. An inferred spec may not say where it is kept.
    others = any(not isinstance(parameter.type, (Callback, Named)) for parameter in signature.parameters[1:])
    return not keeps and not others and signature.name not in world.program.specs.inferred
