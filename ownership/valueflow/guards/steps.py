"""What each operation does to the registers and to memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ownership.ir.operations import (
    Assign,
    Call,
    Change,
    Compute,
    Copy,
    Global,
    Items,
    Load,
    Local,
    Member,
    Offset,
    Opaque,
    Operand,
    Operation,
    Store,
)
from ownership.ir.types import ITEMS, Field, Location, Type
from ownership.solver.formulas import Number, Term
from ownership.valueflow.guards import calls
from ownership.valueflow.guards.memory import Forget, Overwrite
from ownership.valueflow.guards.record import Activation, Deed, Held, Point, Touched

if TYPE_CHECKING:
    from ownership.valueflow.guards.unfolding import Unfolding


def value(unfolding: Unfolding, activation: Activation, point: Point, operand: Operand) -> Number:
    match operand:
        case int():
            return operand
        case str():
            if operand not in point.registers:  # uninitialised
                point.registers[operand] = unfolding.anything()
            return point.registers[operand]
        case Local():
            unfolding.stack.setdefault(address := unfolding.space.object((activation, operand)), [])
            return address
        case Global():
            unfolding.space.statics[address := unfolding.space.object(operand)] = operand.name
            return address
    return unfolding.space.object(operand)


def is_writable(argument: Type) -> bool:
    return argument.target is not None and not argument.target.const


def member(unfolding: Unfolding, pointer: Number, field: Field) -> Number:
    return unfolding.space.within(pointer, unfolding.world.name_of(field) or "")


def apply(unfolding: Unfolding, activation: Activation, point: Point, operation: Operation) -> None:
    space, registers, names = unfolding.space, point.registers, unfolding.world.names

    def read(operand: Operand) -> Number:
        return value(unfolding, activation, point, operand)

    match operation:
        case Assign(fits=(low, high)):
            registers[operation.result] = unfolding.formulas.narrowed(read(operation.source), low, high)
        case Assign():
            registers[operation.result] = read(operation.source)
        case Member():
            registers[operation.result] = member(unfolding, read(operation.base), operation.field)
        case Offset():
            registers[operation.result] = space.within(read(operation.base), read(operation.index))
        case Load(address=Global(name)) if name in unfolding.world.constants:
            registers[operation.result] = unfolding.world.constants[name]
        case Load(address=Global(name)) if unfolding.world.program.is_volatile(name):
            registers[operation.result] = unfolding.formulas.variable()
        case Load():
            registers[operation.result] = space.read(point.memory, read(operation.address))
        case Store():
            address = read(operation.address)
            unfolding.events.append(Touched(point.when, activation, operation, [address], point.memory))
            store(unfolding, point, address, read(operation.source), operation.at)
        case Compute():
            registers[operation.result] = _compute(unfolding, point, operation, list(map(read, operation.operands)))
        case Copy():
            source = None if operation.source is None else read(operation.source)
            overwrite(unfolding, point, read(operation.target), source, operation.at)
        case Call():
            calls.call(unfolding, activation, point, operation)
        case Items(change=Change.LINK | Change.UNLINK):
            if operation.change is Change.LINK:
                owns = operation.at in unfolding.world.beliefs.handovers
                unfolding.note(point, Deed.HAND_OVER if owns else Deed.KEEP, read(operation.operands[0]), operation.at)
            point.memory = Forget(
                point.memory, names.subset(map(unfolding.world.name_of, unfolding.world.program.layout.listed))
            )
        case Opaque() | Items():
            operands = list(map(read, operation.operands))
            for each in operands:
                unfolding.note(point, Deed.HIDE, each, operation.at)
            if isinstance(operation, Opaque):
                point.memory = Forget(point.memory, names.subset(), list(map(space.target, operands)))
            elif operation.change not in (Change.FIND, Change.LACKS, Change.RESERVE, Change.IDENTIFY):
                point.memory = Forget(point.memory, names.subset([ITEMS]), [space.target(read(operation.items))])
            if operation.result:
                registers[operation.result] = unfolding.formulas.variable()


def store(unfolding: Unfolding, point: Point, pointer: Number, stored: Number, at: Location) -> None:
    point.memory = unfolding.space.write(point.memory, pointer, stored)
    target = unfolding.space.target(pointer)
    if target.base in unfolding.stack and ITEMS not in target.steps:
        unfolding.stack[target.base].append(Held(target.members[-1] if target.members else None, stored))
        if target.base in unfolding.exposed or len(target.members) < len(target.steps):  # or in an array
            unfolding.note(point, Deed.HIDE, stored, at)
    else:
        is_output = target.base in unfolding.root.arguments and not target.steps
        owns = is_output or at in unfolding.world.beliefs.handovers
        has_name = target.base in unfolding.space.statics or (target.members and ITEMS not in target.steps)
        unfolding.note(point, Deed.HAND_OVER if owns else Deed.KEEP if has_name else Deed.HIDE, stored, at)


def overwrite(unfolding: Unfolding, point: Point, pointer: Number, source: Number | None, at: Location) -> None:
    space = unfolding.space
    target = space.target(pointer)
    point.memory = Overwrite(point.memory, target, None if source is None else space.target(source))
    contents = [] if source is None else list(unfolding.stack.get(space.target(source).base, ()))
    if target.base in unfolding.stack and target.base not in unfolding.exposed and ITEMS not in target.steps:
        unfolding.stack[target.base] += contents
    else:
        for held in contents:
            unfolding.note(point, Deed.KEEP, held.value, at)


def _compute(unfolding: Unfolding, point: Point, operation: Compute, operands: list[Number]) -> Number:
    formulas = unfolding.formulas
    for each in operands if operation.operator != "distance" else ():
        if not unfolding.owned.isdisjoint(unfolding.bases(each)):
            unfolding.note(point, Deed.HIDE, each, operation.at)
    match operation.operator, operands:
        case "-", [only]:
            return formulas.compute("-", 0, only)
        case "~", [only]:
            return formulas.compute("-", -1, only)
        case "+" | "-" as operator, [left, right] if operation.wraps_at:
            modulus = 1 << operation.wraps_at
            for each in (each for each in operands if isinstance(each, Term)):  # it may have been signed
                fits = formulas.compare(each, "<", modulus), formulas.compare(each, ">=", -modulus // 2)
                point.when = formulas.both(point.when, *fits)
            return formulas.wrapped(formulas.compute(operator, left, right), modulus)
        case operator, [left, right] if operator != "?":
            return formulas.compute(operator, left, right)
    return formulas.variable()
