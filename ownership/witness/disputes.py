"""Show from the code alone that a claim is no defect, as where inference misses the release of a member."""

from collections.abc import Iterator

from ownership.findings.claims import Claim
from ownership.ir.operations import COMPARISONS, Assign, Branch, Call, Method, Operand, Return
from ownership.ir.units import Duty, Function
from ownership.program.hierarchy import class_of
from ownership.witness.scenarios import is_open
from ownership.witness.takes import Slot, Takers, Takes
from ownership.witness.world import ReplayWorld


def is_left_to_callers(world: ReplayWorld, claim: Claim) -> bool:
    """Whether a destructor leaves a member that is released first wherever its class is deleted.

    A `delete` through a base does not count, since only an invariant says which objects come there.
    """
    deleter = world.program.functions[claim.function]
    if not (claim.is_leak and claim.slot and deleter.duty is Duty.DELETE):
        return False
    bodies = filter(None, map(world.body, world.callers[deleter.name]))
    callers = [each.name for each in bodies if _deletes_by_class(world, each, deleter)]
    takers = Takers(world, Slot(*claim.slot), unknown=Takes())
    return bool(callers) and all(takers.of(name).direct for name in callers)


def is_misjudged(world: ReplayWorld, claim: Claim) -> bool:
    """Whether a function does release what it seems to lose, or a `delete` does not release what it seems to.

    The first happens if the pointer comes from an accessor that inference cannot see through, such as a virtual one.
    """
    if not (claim.slot and claim.is_definite):
        return False
    function, takers = world.program.functions[claim.function], Takers(world, Slot(*claim.slot), unknown=Takes())
    if claim.is_leak:
        earlier = world.flow(function).leading_to(function.blocks_at(claim.note.at), may_repeat=False)
        steps = (function.blocks[n].operations[at] for n, at in takers.of(function.name).direct if n in earlier)
        callees = (name for step in steps for name in world.callees(function, step))
        return claim.is_untouched and not claim.overwrites and any(map(world.may_release, callees))
    calls = (call for call in function.every(Call) if call.at == claim.note.at)
    bodies = [world.body(name) for call in calls for name in world.callees(function, call)]
    is_holder = any(body and claim.slot[0].record in world.program.layout.lineage(class_of(body)) for body in bodies)
    is_idle = all(body and body.duty is Duty.DELETE and not takers.of(body.name).steps for body in bodies)
    return is_holder and is_idle and not claim.is_freed_twice


def is_fatal(world: ReplayWorld, claim: Claim) -> bool:
    """Whether a leak is at the return of a status on which every caller ends the program."""
    function = world.program.functions[claim.function]
    if not (claim.is_leak and claim.made_at) or is_open(world, function.name):
        return False
    ends = (block.terminator for block in function.blocks)
    statuses = {end.value for end in ends if type(end) is Return and end.at == claim.note.at}
    callers = filter(None, map(world.body, world.callers[function.name]))
    answers = [each for caller in callers for status in statuses for each in _exits(world, caller, function, status)]
    return bool(answers) and all(answers)


def _exits(world: ReplayWorld, caller: Function, callee: Function, status: Operand | None) -> Iterator[bool]:
    """For each of a caller's calls, whether it tests the result at once, and ends the program on this status."""
    for block in caller.blocks:
        for call in (step for step in block.operations if type(step) is Call):
            if callee.name in world.callees(caller, call):
                copies = (
                    step.result for step in block.operations if type(step) is Assign and step.source == call.result
                )
                match block.terminator, status:
                    case Branch(_, left, comparison, int(right), then, otherwise, False), int(value):
                        target = then if COMPARISONS[comparison](value, right) else otherwise
                        yield left in (call.result, *copies) and target in world.flow(caller).dead_ends
                    case _:
                        yield False


def _deletes_by_class(world: ReplayWorld, function: Function, deleter: Function) -> bool:
    calls = (call for call in function.every(Call) if deleter.name in world.callees(function, call))
    return any(type(call.callee) is not Method or call.callee.record == class_of(deleter) for call in calls)
