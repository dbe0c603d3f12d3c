"""The names that a value of the vocabulary, or a list of them, uses."""

from collections.abc import Iterable, Iterator

from msgspec import Struct
from msgspec.structs import astuple

from ownership.spec.vocabulary import (
    Destroyer,
    Effect,
    Elements,
    Freed,
    Give,
    Named,
    New,
    Owns,
    Path,
    SameOwnership,
    SameType,
    Set,
    Take,
    Variable,
)


def variables_in(value: object) -> set[str]:
    return {name for part in parts_of(value) for name in _variable_slots(part) if isinstance(name, str)}


def families_in(value: object) -> set[str]:
    return {
        part.family
        for part in parts_of(value)
        if isinstance(part, Take | Give | New | Freed) and part.family is not None
    }


def families_moved(effects: Iterable[Effect]) -> Iterator[tuple[Path, str]]:
    """Each path that the effects take, give or make in a stated family, with that family."""
    for effect in effects:
        match effect:
            case Take(path, _, str(family)) | Give(path, _, str(family)) | Set(path, New(_, str(family))):
                yield path, family


def containers_in(value: object) -> set[tuple[str, int]]:
    """Each with the number of its element types."""
    return {(part.name, len(part.arguments)) for part in parts_of(value) if isinstance(part, Named) and part.arguments}


def _variable_slots(part: Struct) -> tuple[object, ...]:
    match part:
        case Variable():
            return (part.name,)
        case Take() | Give() | New():
            return (part.share,)
        case Owns() | SameType() | Destroyer() | Freed():
            return (part.variable,)
        case SameOwnership():
            return (part.variable, part.other)
        case Elements():
            return (part.variable, part.by)
    return ()


def parts_of(value: object) -> Iterator[Struct]:
    """The value itself, and every one inside it."""
    if isinstance(value, Struct):
        yield value
        value = astuple(value)
    if isinstance(value, tuple | list):
        for item in value:
            yield from parts_of(item)
