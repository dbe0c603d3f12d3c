"""What one outcome says of one pointer, read alike from a spec and from a body."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ownership.ir.types import Field, Location
from ownership.spec.checking.guards import is_null
from ownership.spec.vocabulary import (
    RESULT,
    Escape,
    Give,
    New,
    Outcome,
    Path,
    Set,
    Signature,
    Step,
    Take,
    Variable,
)


class Stance(NamedTuple):
    moves: bool  # whether ownership goes with the pointer
    family: str | None = None


BORROWS = Stance(False)


@dataclass(frozen=True)
class Body:
    """What was inferred of a function, and where its silence is no proof."""

    at: Location
    signature: Signature
    shown: Signature  # the same, as a person would write it
    pointers: frozenset[Path]  # the parameters, and the result, that point to data
    kept: frozenset[Path]  # the parameters that it may store, or hand to something that may
    owning: frozenset[Field]  # the program's members that own
    unlinks: bool  # it changes memory, so a pointer that it hands back may have just left a container
    may_stop: bool  # it calls something that may never return
    recursive: bool  # so that it may only seem never to return


def on_parameter(signature: Signature, outcome: Outcome, path: Path, body: Body) -> Stance | None:
    """None where there is nothing to say, or where it depends on the caller."""
    if is_null(path, outcome.guard) or Escape(path) in outcome.effects:
        return None
    is_body = signature is body.signature
    for effect in outcome.effects:
        if isinstance(effect, Take) and effect.path == path:
            # To take a block and hand one back may be to hand back the same.
            other = () if is_body else body.signature.outcomes
            returned = any(Set(RESULT, path) in each.effects for each in other)
            return Stance(True, effect.family) if effect.share is True and not (returned or effect.maybe) else None
    for effect in outcome.effects:
        if isinstance(effect, Set) and effect.source == path:
            return Stance(True) if is_body and _owns(effect.target, body) else None
    if is_body:
        return BORROWS if path in body.pointers and path not in body.kept else None
    return BORROWS


def on_output(signature: Signature, outcome: Outcome, target: Path, body: Body) -> Stance | None:
    """Of the result, or of what is stored through a parameter."""
    if outcome.throws or is_null(Path(target.root), outcome.guard) or Escape(target) in outcome.effects:
        return None
    is_body = signature is body.signature
    source = next((each.source for each in outcome.effects if isinstance(each, Set) and each.target == target), None)
    if isinstance(source, New) and source.share is not False:
        return Stance(True, source.family) if source.share is True else None
    if isinstance(source, int):
        return None
    if isinstance(source, Path):
        if any(isinstance(each, Give) and each.path == source for each in outcome.effects):
            return Stance(True)
        if source == RESULT or not source.steps or Escape(source) in outcome.effects:
            return None if source == RESULT or not is_body else BORROWS
        if any(isinstance(each, Set) and each.target == source for each in outcome.effects):
            return Stance(True) if is_body and _owns(source, body) else None
        if Step.LOAD not in source.steps:
            return BORROWS
    if not is_body:
        return None if target == RESULT and isinstance(signature.result, Variable) else BORROWS
    is_pointer = target in body.pointers if target == RESULT else source is not None
    return BORROWS if is_pointer and not body.unlinks else None


def outputs(*signatures: Signature) -> Iterator[Path]:
    """The result, and each `*p` that gets a new object. Members are left to what their fields own."""
    yield RESULT
    effects = (effect for signature in signatures for outcome in signature.outcomes for effect in outcome.effects)
    targets = (each.target for each in effects if isinstance(each, Set) and isinstance(each.source, New))
    yield from dict.fromkeys(each for each in targets if each.steps == (Step.LOAD,) and each.root >= 0)


def _owns(cell: Path, body: Body) -> bool:
    return len(cell.steps) > 1 and cell.steps[-2] in body.owning
