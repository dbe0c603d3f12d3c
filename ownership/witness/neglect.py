"""Show from the code alone, with no path, that an object is *neglected*: the program has no step that would release it.

This serves where a witness would be too long to find, as through a large constructor or destructor.
"""

from ownership.findings.claims import Claim
from ownership.ir.operations import Call, Store
from ownership.ir.types import Location, Type, TypeKind
from ownership.ir.units import Duty, Function
from ownership.program.hierarchy import class_of
from ownership.spec.vocabulary import PRIVATE
from ownership.witness.custody import Custody, Side
from ownership.witness.roles import looks_at, stores_into
from ownership.witness.takes import Slot, Takers, Takes, takes_of_output
from ownership.witness.world import ReplayWorld


def is_neglected(world: ReplayWorld, claim: Claim) -> bool:
    """Whether nothing takes a leak's object: from the call that made it, or from the slot that it is dropped from.

    If the holder ends, a setter that releases the old object does not count, since it leaves a new one there. Nor does
    the holder's constructor, which can only clean up after its own failure.
    """
    if not claim.is_leak or (function := world.body(claim.function)) is None:
        return False
    if claim.made_at:
        takes = takes_of_output(world, function, claim.made_at)
        return not (takes.steps or takes.is_returned)
    if not (claim.slot and claim.is_untouched and claim.origin) or _is_library_state(claim):
        return False
    takers = Takers(world, Slot(*claim.slot))
    if (takes := takers.of(function.name)).steps or takes.is_offered:
        return False
    return all(
        claim.ends_holder and (takes.is_refilled or _constructs(taker, claim.slot[0].record))
        for taker, takes in takers.everywhere()
    )


def _is_library_state(claim: Claim) -> bool:
    """Whether only specs name the claim's member, so that the program's code cannot show who takes from it."""
    return claim.slot is not None and claim.slot[0].name.startswith(PRIVATE)


def _constructs(function: Function, record: str) -> bool:
    return function.duty is Duty.CONSTRUCT and class_of(function) == record


def is_dropped(world: ReplayWorld, claim: Claim) -> bool:
    """Whether a function that expects an object in a slot drops it, and neither it nor its callers take that.

    It expects one if it ends the holder, removes an element, sets the member to null, is a setter that looks first, or
    has stored one there itself.
    """
    is_plain = claim.is_definite or (claim.is_confirmable and claim.overwrites and not claim.may_initialise)
    if not (is_plain and claim.slot and claim.is_untouched and claim.origin) or claim.made_at or claim.overlaid:
        return False
    if _is_library_state(claim):
        return False
    function, slot = world.program.functions[claim.function], Slot(*claim.slot)
    takes, custody = Takers(world, slot).of(function.name), Custody(world, slot, frozenset([function.name]))
    if takes.is_returned or _is_taken_beside(world, function, claim, takes):
        return False
    if claim.is_definite and claim.overwrites and not slot.is_elements and _fills_first(world, function, claim, slot):
        return True
    if function.duty is Duty.CONSTRUCT:
        return False
    if claim.ends_holder and function.duty is Duty.NONE and not world.callers[function.name]:
        return False  # its users may be meant to empty the holder first
    if slot.is_elements and not (claim.ends_holder or claim.overwrites):
        is_named = any(map(_may_name_element, function.parameter_types[1:]))
        return not is_named and custody.may_be_full(function.name, is_expected=True)
    is_read = not slot.is_elements and looks_at(function, slot.place)
    sources = {step.source for step in _stores_at(world, function, claim.note.at, slot)}
    is_setter = is_read and bool(sources) and sources.issubset(function.parameters)
    if claim.overwrites and not (is_setter or sources == {0}):
        return False
    fillers = (name for at in world.allocations_for(*claim.slot) or [claim.origin] for name in world.functions_at(at))
    is_filled = any(custody.is_left_alone(name, Side.AFTER) for name in fillers)
    return is_filled and custody.may_be_full(function.name, is_read)


def _fills_first(world: ReplayWorld, function: Function, claim: Claim, slot: Slot) -> bool:
    """Whether a function allocates the object, and has stored to the member on its way to the claim's place."""
    earlier = world.flow(function).leading_to(function.blocks_at(claim.note.at), may_repeat=False)
    stores = (each for each in stores_into(function, slot.place) if each.source != 0 and each.at < claim.note.at)
    is_made = claim.origin is not None and function.name in world.functions_at(claim.origin)
    return is_made and any(not earlier.isdisjoint(function.blocks_at(each.at)) for each in stores)


def _is_taken_beside(world: ReplayWorld, function: Function, claim: Claim, takes: Takes) -> bool:
    """Whether a path through the claim's place may take from the slot. Afterwards, a callee would come too late."""
    flow, places = world.flow(function), function.blocks_at(claim.note.at)
    others = (n for n, at in takes.steps if claim.ends_holder or function.blocks[n].operations[at].at != claim.note.at)
    is_earlier = not flow.leading_to(places).isdisjoint(others)
    is_later = not flow.leading_to([number for number, _ in takes.direct]).isdisjoint(places)
    return takes.is_offered or is_earlier or is_later


def _may_name_element(parameter: Type) -> bool:
    """Whether a caller that passes this may have the element in hand, as for `remove(child)`."""
    held = parameter.target
    return held is not None and (held.is_data_pointer or not (parameter.reference or held.kind is TypeKind.NUMBER))


def _stores_at(world: ReplayWorld, function: Function, at: Location, slot: Slot) -> list[Store]:
    """A function's stores at a location, or else those that its callees there make into the slot."""
    stores = [step for step in function.every(Store) if step.at == at and step.pointer]
    calls = (call for call in function.every(Call) if call.at == at and not stores)
    bodies = [body for call in calls for body in map(world.body, world.callees(function, call)) if body]
    return stores + [step for body in bodies for step in stores_into(body, slot.place)]
