"""What is still known after any number of turns of a loop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ownership.ir.operations import Call, Change, Copy, Global, Items, Local, Operand, Store, result_of
from ownership.ir.types import ITEMS, Field
from ownership.program.targets import place_of, places
from ownership.valueflow.guards import steps
from ownership.valueflow.guards.memory import Address, Forget
from ownership.valueflow.guards.record import Activation, Deed, Point

if TYPE_CHECKING:
    from ownership.valueflow.guards.unfolding import Unfolding


def generalise(unfolding: Unfolding, activation: Activation, point: Point, head: int) -> None:
    """An object that is held where the loop writes can no longer be followed."""
    function, world = activation.function, unfolding.world
    inside = (
        function.blocks[number] for number, loops in enumerate(world.flow(function.name).loops_of) if head in loops
    )
    operations = [each for block in inside for each in block.operations]
    at, known = function.blocks[head].terminator.at, places(function)
    own: set[str | None] = set()
    called = world.names.subset()
    pointers: list[Operand | None] = []  # through which anything may be written
    statics = False
    for operation in operations:
        match operation:
            case Store() if isinstance(place := place_of(operation.address, known), Local):
                pointers.append(place)
            case Store():
                own.add(world.name_of(place) if isinstance(place, (Field, Global)) else None)
            case Copy():
                pointers.append(operation.target)
                own.update(
                    world.name_of(leaf.fields[-1]) for leaf in world.program.layout.leaves(operation.type.record)
                )
            case Items(change=Change.LINK | Change.UNLINK):
                own.update(map(world.name_of, world.program.layout.listed))
            case Items():
                own.add(ITEMS)
            case Call():
                callees = world.targets(function, operation)
                statics |= not (callees and all(map(world.signature, callees)))
                for callee in callees or [""]:
                    called |= world.written_by_call(function, operation, callee)
                given = [each.value for each in operation.arguments if steps.is_writable(each.type)]
                own.update(world.name_of(each) for value in given if isinstance(each := known.get(value), Field))
                unnamed = None in own or None in called or not (callees and all(map(world.body, callees)))
                pointers += [operation.into, *(each for each in given if unnamed or isinstance(each, Local))]
    names = called | world.names.subset(own)
    visible = (each for each in pointers if each is not None and (not isinstance(each, str) or each in point.registers))
    bases = {base for each in visible for base in unfolding.bases(steps.value(unfolding, activation, point, each))}
    for base, contents in unfolding.stack.items():
        for held in contents:
            if base in bases or held.member in names:
                unfolding.note(point, Deed.HIDE, held.value, at)
    point.memory = Forget(point.memory, names, list(map(Address, bases)), statics)
    for name in sorted(
        point.registers.keys() & world.flow(function.name).live[head] & {result_of(each) or "" for each in operations}
    ):
        unfolding.note(point, Deed.HIDE, point.registers[name], at)
        point.registers[name] = unfolding.formulas.variable()
