"""Who owns the pointers that a function returns or passes out."""

from ownership.spec.gir.catalogue import Catalogue
from ownership.spec.gir.habits import habits, matches
from ownership.spec.gir.model import Function, Transfer, Value


def callers_share(function: Function, value: Value, catalogue: Catalogue) -> bool | None:
    """Whether the caller owns it, or None if the file cannot be trusted to say."""
    held, types, names = catalogue.held(value), habits().types, habits().functions
    is_new = value is function.result and (bool(function.constructs) or matches(function.name, names.constructors))
    # A constructor may be declared to return an ancestor or an interface.
    made = catalogue.get(function.constructs) if is_new else None
    floats = held.c_name in types.floating or any(
        catalogue.descends_from(each, types.floating) for each in (held.definition, made)
    )
    if value.transfer in (Transfer.FULL, Transfer.CONTAINER):
        unfollowed = held.c_name in types.unfollowed or catalogue.descends_from(held.definition, types.unfollowed)
        by_default = held.is_untyped and value is not function.result  # every out-parameter is marked `full`
        return None if held.const or unfollowed or by_default or (floats and is_new) else True
    if held.const:
        return False
    if value.transfer is not Transfer.NONE or held.is_untyped or is_new:
        return None
    # A floating result is marked `none` too.
    return None if floats and not matches(function.name, names.accessors) else False
