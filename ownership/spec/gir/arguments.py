"""What becomes of the pointers that a function is given."""

from enum import Enum, auto

from ownership.spec.gir.catalogue import Catalogue, Held
from ownership.spec.gir.habits import habits, matches
from ownership.spec.gir.model import Function, Transfer

_DURING_THE_CALL = "call"


class Fate(Enum):
    BORROWED = auto()
    TAKEN = auto()
    ESCAPES = auto()
    REPLACED = auto()  # it points to a pointer, and may be an out-parameter that is not marked as one


def fate(function: Function, position: int, catalogue: Catalogue, suspect: bool) -> Fate:
    """`none` is what an argument is marked by default, so it is believed only where nothing speaks against it."""
    value = function.parameters[position]
    held = catalogue.held(value)
    if not held.depth or value.filled or (value.scope and not held.is_untyped):
        return Fate.BORROWED
    destroyed = (held.is_untyped or held.type.array) and _has_destroyer_for_data(function)
    if value.transfer in (Transfer.FULL, Transfer.CONTAINER):
        return Fate.ESCAPES if destroyed or held.const else Fate.TAKEN
    if scopes := _scopes_of_callbacks_given(function, position):
        return Fate.BORROWED if scopes == {_DURING_THE_CALL} else Fate.ESCAPES
    if destroyed:
        return Fate.ESCAPES
    if held.const:
        return Fate.BORROWED
    if suspect:
        return Fate.ESCAPES
    if held.depth > 1 and not held.type.array:
        return Fate.REPLACED
    if held.is_untyped:
        return Fate.BORROWED if value.scope == _DURING_THE_CALL else Fate.ESCAPES
    return Fate.ESCAPES if position and _may_be_sunk(held, catalogue) else Fate.BORROWED


def _scopes_of_callbacks_given(function: Function, position: int) -> set[str]:
    """For how long each callback that gets this argument as its data may run. Either may point to the other."""
    data = function.parameters[position]
    return {
        each.scope if each.destroy is None else "notified"
        for index, each in enumerate(function.parameters)
        if index != position and (each.closure == position or data.closure == index)
    }


def _has_destroyer_for_data(function: Function) -> bool:
    """Whether it takes a destroy function that belongs to no callback."""
    claimed = {each.destroy for each in function.parameters if each.closure is not None}
    return any(
        index not in claimed and each.type.c and matches(each.type.c.base, habits().types.destroy_callbacks)
        for index, each in enumerate(function.parameters)
        if each.type.c and not each.type.c.stars
    )


def _may_be_sunk(held: Held, catalogue: Catalogue) -> bool:
    """A floating object may count as owned, as when the shipped specs' generic constructor made it."""
    return held.is_object and catalogue.descends_from(held.definition, habits().types.floating)
