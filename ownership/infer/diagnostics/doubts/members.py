"""Doubts that a member which seems lost held anything, or that nothing else sees to it.

`frame.seen` is what the function does on any of its paths. A symbol's `address` is the cell that it was found in, and
its `depth` is how many loads lead to it. `flag_tests` are the branches on a flag in the object or its holder.
`FREE_HOLDER` is what happens to `p->name` at `free(p)`.
"""

from ownership.infer.diagnostics.doubts.arguments import is_argument
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind
from ownership.infer.walk.values import Origin, Symbol, Verb
from ownership.ir.types import plain_name


def is_excused(frame: Frame, reason: Reason) -> bool:
    """Whether another path does release this, and the object's own state decides: `if (s->heap) free(s->text)`."""
    symbol = reason.symbol
    if symbol is None or reason.rule not in (Rule.BALANCE, Rule.ELEMENTS_RELEASED):
        return False
    if reason.rule is Rule.BALANCE and is_argument(symbol):
        return bool(reason.flag_tests)
    if symbol in frame.seen.releases.after_overwrite:  # so the test that came before is not what decides
        return False
    released = reason.rule is Rule.BALANCE and not frame.seen.releases.objects.isdisjoint(alternatives_of(symbol))
    if not released and slot_behind(reason) not in {*frame.seen.releases.slots, *frame.seen.lists.unlinked}:
        return False
    cell = None if symbol.origin is Origin.ALLOCATED else symbol.address  # a new object is in use, whatever the tag
    return bool(reason.flag_tests) or (cell is not None and frame.layout.in_union(cell.fields))


def goes_with_another_member(frame: Frame, reason: Reason) -> bool:
    """Whether another member was found null. Members that are made together are often tested by just one."""
    symbol = reason.symbol
    if not reason.null_sibling or symbol is None or is_argument(symbol):
        return False
    return reason.event.verb is Verb.OVERWRITE or symbol.slot in frame.seen.releases.slots


def is_opted_out(frame: Frame, reason: Reason) -> bool:
    """Whether a member is released unless a `bool` parameter says that the caller sees to it."""
    types = (frame.function.variables.get(name) for name in frame.function.parameters)
    flags = (
        parameter
        for parameter, type_ in zip(frame.parameters, types, strict=True)
        if type_ and type_.spelling.lower().endswith("bool")
    )
    symbol = reason.symbol
    is_member = symbol is not None and symbol.address is not None and symbol in frame.seen.releases.objects
    return is_member and reason.event.verb is Verb.OVERWRITE and not frame.seen.uses.tested.isdisjoint(flags)


def is_remote(frame: Frame, reason: Reason) -> bool:
    """Whether other paths release something two pointers from an argument, which this path may not even have."""
    symbol = reason.symbol
    return symbol is not None and symbol.path is not None and symbol.depth > 1 and reason.event.verb is Verb.RETURN


def is_overwritten_afar(frame: Frame, reason: Reason) -> bool:
    """Whether a callee overwrites what this function never saw, in an object that is distant or has several types."""
    symbol = reason.symbol
    if symbol is None or symbol.address is None or reason.event.verb is not Verb.OVERWRITE or not reason.event.callee:
        return False
    unseen = symbol.origin in (Origin.ENTRY, Origin.LOADED) and not symbol.name
    return unseen and (symbol.depth > 1 or len(symbol.address.symbol.shape.find().records) > 1)


def is_released_as_another_type(frame: Frame, reason: Reason) -> bool:
    """Whether the same member is released through a cast: `outer->base.name` and `base->name` are one cell."""
    cell = reason.symbol.address if reason.symbol else None
    released = (symbol.address for symbol in frame.seen.releases.objects)
    others = (other for other in released if cell and other and other.symbol is cell.symbol)
    pairs = (sorted((other.fields, cell.fields), key=len) for other in others if cell)
    return any(0 < len(short) < len(long) and long[-len(short) :] == short for short, long in pairs)


def is_from_table_of_constants(frame: Frame, reason: Reason) -> bool:
    """Whether the object is static on some path, and on the others only read from memory, so likely static too."""
    origins = {source.origin for source in alternatives_of(reason.symbol)}
    return Origin.STATIC in origins and origins <= {Origin.STATIC, Origin.LOADED, Origin.UNDEFINED}


def is_handle_to_shared(frame: Frame, reason: Reason) -> bool:
    """Whether an ignored result was also stored elsewhere by the function that returned it."""
    return reason.event.verb is Verb.IGNORE and all(source.sharing for source in alternatives_of(reason.symbol))


def is_relinked_by_routine(frame: Frame, reason: Reason) -> bool:
    """Whether a node of a drafted container seems lost where a routine has dealt with it under another name.

    A list with no holder gets a new head from its routines, of which a draft tells only the elements.
    """
    drafted, event = frame.layout.drafted, reason.event
    records = {source.shape.record for source in alternatives_of(reason.symbol)}
    # In or at a *surgeon*, a routine that frees or rearranges nodes, any node is in doubt. Elsewhere only a
    # `relinked` kind is: some routine removes one such node and returns another.
    by_surgeon = not drafted.surgeons.isdisjoint((plain_name(frame.function.name), event.callee))
    return event.verb is Verb.OVERWRITE and not records.isdisjoint(drafted.nodes if by_surgeon else drafted.relinked)


def was_removed_by_callee(frame: Frame, reason: Reason) -> bool:
    """Whether the element that seems overwritten, in a container like `std::vector`, may have been taken out."""
    slot, removed = reason.event.slot, frame.seen.elements.removed_by_callee
    return reason.event.verb is Verb.OVERWRITE and slot is not None and slot.modelled and slot.find() in removed


def may_be_absent(frame: Frame, symbol: Symbol, reason: Reason) -> bool:
    """Whether what seems to be lost may never have been there, or may be held under another name."""
    address = symbol.address
    if address is None:
        return False
    if frame.layout.in_union(address.fields) and symbol.origin is not Origin.ALLOCATED:
        # Another member may be the one in use, unless this is a destroyer that asks which is.
        return not (reason.event.verb is Verb.FREE_HOLDER and reason.flag_tests)
    retained = any(event.verb is Verb.RETAIN for event in reason.history)
    relinked = reason.event.verb is Verb.OVERWRITE and symbol.origin is not Origin.ALLOCATED
    # An overwritten link's node is usually still on its list, and a counted element may be held elsewhere too.
    return (relinked and address.field is not None and frame.layout.is_link(address.field)) or (
        retained and address.indexed
    )
