"""Show from the code alone, with no path, that an object is *neglected*: the program has no step that would release it.

This serves where a witness would be too long to find, as through a large constructor or destructor.
"""

from ownership.findings.claims import Claim
from ownership.witness.takes import Slot, Takers, takes_of_output
from ownership.witness.world import ReplayWorld


def is_neglected(world: ReplayWorld, claim: Claim) -> bool:
    """Whether nothing takes a leak's object: from the call that made it, or from the slot that it is dropped from.

    A setter that releases the old object does not count if the holder ends, since it leaves a new one there.
    """
    if not claim.is_leak or (function := world.body(claim.function)) is None:
        return False
    if claim.made_at:
        takes = takes_of_output(world, function, claim.made_at)
        return not (takes.steps or takes.is_returned)
    if not (claim.slot and claim.is_untouched and claim.origin):
        return False
    takers = Takers(world, Slot(*claim.slot))
    if (takes := takers.of(function.name)).steps or takes.is_offered:
        return False
    return all(claim.ends_holder and each.is_refilled for each in takers.everywhere())
