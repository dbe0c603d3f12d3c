"""Choose the lives that the program's own code could have, to witness the leak of a member or an element.

A *filler* stores a new object in a holder. A *root* is the claim's function or one of its callers.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, islice

from msgspec.structs import replace

from ownership.findings.claims import Claim, Verdict
from ownership.ir.operations import (
    Branch,
    Member,
    Store,
)
from ownership.ir.types import Field, Location, plain_name
from ownership.ir.units import Duty, Function
from ownership.witness import limits, scenarios
from ownership.witness.custody import Custody, Side
from ownership.witness.holding import Holding
from ownership.witness.life import Chain, Life
from ownership.witness.roles import looks_at, members_read, resizes
from ownership.witness.scenarios import Scenario
from ownership.witness.takes import Place, Position, Slot, Takers, Takes
from ownership.witness.world import ALLOCATES, ReplayWorld


def first_witness(world: ReplayWorld, claims: list[Claim], steps: int) -> tuple[Claim, Verdict] | None:
    """Try each function that allocates a claim's object as the filler, and then its callers, within one budget."""
    for claim in (claim for claim in claims if claim.is_leak and not claim.names_object):
        is_repeatable = cache(partial(_is_repeatable, world, claim))  # it traces callees, and every life asks
        pending: list[tuple[Location, Chain]]
        pending = [(at, (name,)) for at in _allocations(world, claim) for name in _allocating_at(world, at)]
        for at, fillers in islice(pending, limits.FILLERS):  # it grows
            if steps <= 0:
                return None
            life = Life(world, replace(claim, origin=at), fillers, steps)
            holdings = life.fill()
            tries = (_lost(life, each, is_repeatable) for each in holdings[: limits.LIVES])
            if verdict := next(filter(None, tries), None):
                return claim, verdict
            steps -= life.work
            if holdings and len(fillers) <= limits.LEVELS:
                callers = [name for name in world.callers[fillers[0]] if name not in fillers and world.body(name)]
                pending += [(at, (name, *fillers)) for name in callers[: limits.CALLERS] if plain_name(name) != "main"]
    return None


def _allocating_at(world: ReplayWorld, at: Location) -> list[str]:
    """The functions that may allocate at a location. One macro may define several, and each has its own name."""
    names = (name for name in world.functions_at(at) if world.effects[name] & ALLOCATES)
    return list({plain_name(name): name for name in reversed(list(names))}.values())[: limits.CALLERS]


def _allocations(world: ReplayWorld, claim: Claim) -> list[Location]:
    """The calls that may allocate a claim's object: those whose result goes to its member, and its `origin`."""
    function = world.program.functions[claim.function]
    written = {step.address for step in function.every(Store) if step.at == claim.note.at}
    field = claim.field or next((step.field for step in function.every(Member) if step.result in written), None)
    is_element = claim.ends_holder and not claim.empties_field  # then the member is its container
    members = [field, *claim.overlaid] if field and not is_element else []
    slots = [*filter(None, [claim.slot]), *((member, False) for member in members)]
    stored = [at for slot in slots for at in world.allocations_for(*slot)]
    return list(dict.fromkeys([*stored, *filter(None, [claim.origin])]))


def _lost(life: Life, holding: Holding, is_repeatable: Callable[[Slot], bool]) -> Verdict | None:
    """Try the nearest root that can reach the object, and that the program could call after the filler."""
    if (slot := holding.slot) is None:
        return None
    # A container's own members are the same in all its instances, so the member that is the container says more.
    named = Slot(*life.claim.slot) if life.claim.slot and life.claim.slot[1] and slot.is_elements else slot
    custody = Custody(life.world, named, frozenset([*life.fillers, life.claim.function]))
    # A destroyer that leaves the member to a callee spares it only in some state, which the life would have to guess.
    if life.claim.ends_holder and not life.claim.overlaid and custody.delegates(life.claimed):
        return None
    for roots in _roots(life.world, life.claim):
        must_read = not _may_follow(life, holding, slot.place, roots, is_repeatable)
        if not (ways := holding.arguments(roots.root)) or (must_read and not _is_replaced(life, slot.place)):
            continue
        may_be_filled = must_read or custody.is_left_alone(life.fillers[0], Side.AFTER)
        is_expected = len(roots.chain) == 1 and _is_replaced(life, slot.place) and looks_at(life.claimed, slot.place)
        if may_be_filled and custody.may_be_full(roots.root.name, is_expected):
            life.budget = limits.STEPS_FOR_LIVES  # few lives come this far, so even a doubtful claim gets them all
            # An element may be overwritten by its neighbour, so it is tried again with one.
            holdings = chain(
                [holding], life.with_neighbour(holding) if slot.is_elements and life.claim.overwrites else ()
            )
            tries = ((each, way) for each in holdings for way in ways if life.work <= life.budget)
            return next(filter(None, (life.lose(each, roots, way, must_read) for each, way in tries)), None)
    return None


def _is_replaced(life: Life, place: Place) -> bool:
    """Whether the claim's function reads a member before it overwrites it, so that it expects an object there.

    A node of a list does not count, since only an invariant says that the list still leads to it, as with a tail.
    """
    held = life.layout.type_of(place) if isinstance(place, Field) else None
    is_node = held is not None and held.target is not None and bool(life.layout.links(held.target.record))
    return not is_node and place in members_read(life.claimed)


def _roots(world: ReplayWorld, claim: Claim) -> Iterator[Scenario]:
    """The claim's function and its callers, short of any that constructs an object or starts the program."""
    pending = [scenarios.alone(world, claim)]
    for roots in islice(pending, limits.ROOTS):  # it grows
        if roots.root.duty is not Duty.CONSTRUCT and plain_name(roots.root.name) != "main":
            yield roots
            pending += scenarios.callers(world, roots)[: limits.CALLERS]


def _may_follow(
    life: Life, holding: Holding, place: Place, roots: Scenario, is_repeatable: Callable[[Slot], bool]
) -> bool:
    """Whether a root is meant for a holder that the filler has filled, even if it never looks at the object."""
    world, claim, function = life.world, life.claim, life.claimed
    stores = [step for step in function.every(Store) if step.at == claim.note.at and step.pointer]
    if claim.ends_holder or not (stores or claim.empties_field or claim.overwrites):
        return True
    # An entry point that is not for a holder in use may still follow another that makes the holder.
    if (contract := world.program.contract(roots.root.name)) and contract.is_convention:
        filler = world.program.contract(life.fillers[0])
        return contract.is_in_use or (holding.is_holder_new and filler is not None and not filler.is_in_use)
    # A function that overwrites a member may be meant for a new holder. One that reads the holder is taken not to be.
    root, read = roots.root, members_read(roots.root) | members_read(function)
    is_method, has_callers = root.duty in (Duty.KEEP, Duty.ASSIGN), bool(world.callers[root.name])
    records = holding.records if claim.overlaid else [place.record] if isinstance(place, Field) else []
    if records and not is_method and all(field.record not in records for field in read):
        return False
    if holding.slot and is_repeatable(holding.slot):
        return True
    if claim.origin and resizes(function, claim.origin):
        return True
    # One that stores a new object may also be meant to be called once, or first, as its real callers would show.
    if not set(life.fillers).isdisjoint(roots.chain):
        return not has_callers and world.program.is_public(root.name) and (is_method or place in read)
    is_new = holding.is_holder_new or world.program.functions[life.fillers[0]].duty is Duty.CONSTRUCT
    is_emptying = bool(stores) and all(step.source == 0 for step in stores)
    return is_emptying or not has_callers or (is_new and not world.program.is_private(root.name))


def _is_repeatable(world: ReplayWorld, claim: Claim, slot: Slot) -> bool:
    """Whether a function that overwrites a slot releases from it on another path, and so expects it to be full.

    Neither a clean-up after the store counts, nor the holder's end, nor a function whose argument chooses a command.
    """
    function = world.program.functions[claim.function]
    tests = (end for block in function.blocks if type(end := block.terminator) is Branch)
    if any(test.left in function.parameters and test.comparison == "==" and test.right != 0 for test in tests):
        return False
    stores = set(function.blocks_at(claim.note.at))
    steps = Takers(world, slot, unknown=Takes()).of(function.name).steps
    taking = {block for block, position in steps if not _ends_holder(world, function, slot, (block, position))}
    return any(stores.isdisjoint(world.flow(function).leading_to([block], may_repeat=False)) for block in taking)


def _ends_holder(world: ReplayWorld, function: Function, slot: Slot, position: Position) -> bool:
    """Whether a step is a call that finds the slot by itself, and may release one of its arguments too."""
    names = world.callees(function, function.blocks[position[0]].operations[position[1]])
    return any(world.mentions(name, slot.place) and world.may_take(name, 0) for name in names)
