"""Calls to functions that are no part of the container: callbacks, hooks, allocators and the like."""

from ownership.containers.fates import BORROWED, Fate, Fates, Use, effects_of
from ownership.containers.source import is_untyped
from ownership.containers.tracing import memory
from ownership.containers.tracing.facts import Receiver, Saw
from ownership.containers.tracing.values import FRESH, Cell, Element, Given, Hook, Inner, Vague, Value, Variable
from ownership.containers.tracing.way import Way
from ownership.ir.operations import Call, FunctionAddress
from ownership.ir.types import Field, TypeKind
from ownership.spec.vocabulary import Overwrite


def call_out(way: Way, call: Call, fates: Fates) -> Value:
    callee, arguments = way.value(call.callee), [way.value(argument.value) for argument in call.arguments]
    for place, value in enumerate(arguments):
        if isinstance(value, Element):
            way.trace.arguments.add((id(call), place))
        elif isinstance(value, Given):
            way.trace.passed_on.add((id(call), place, value.position))
        elif isinstance(value, Variable):
            way.memory.pop(value, None)
    carries = any(isinstance(value, Element) for value in arguments)
    names = [callee.name] if isinstance(callee, FunctionAddress) else way.source.callees(way.function, call)
    if isinstance(callee, Given) or (isinstance(callee, Hook) and (carries or _is_offer(call, arguments))):
        _call_back(way, call, callee.position if isinstance(callee, Given) else callee.field, arguments)
        if call.returns.is_data_pointer and (carries or _is_offer(call, arguments)):
            return Vague.DUPLICATE
    else:
        way.trace.concrete |= carries and isinstance(call.callee, str) and isinstance(callee, FunctionAddress)
        if (moved := _call_named(way, call, names, arguments, fates)) is not None:
            return moved
    if call.returns.is_data_pointer:
        return Inner(FRESH) if any(map(fates.allocates, names)) or (not names and not carries) else Vague.UNKNOWN
    keyed = any(isinstance(each, Inner) or each is Vague.PRIVATE for each in arguments) and any(
        isinstance(each, Given) for each in arguments
    )
    if carries or keyed:
        return Vague.VERDICT
    return Vague.DERIVED if any(isinstance(each, Given) for each in arguments) else Vague.UNKNOWN


def _is_offer(call: Call, arguments: list[Value]) -> bool:
    pairs = zip(call.arguments, arguments, strict=True)
    return any(isinstance(value, Given) and argument.type.is_data_pointer for argument, value in pairs)


def _call_back(way: Way, call: Call, who: int | Field, arguments: list[Value]) -> None:
    answers = call.returns.kind is not TypeKind.VOID and call.result is not None
    if isinstance(who, Field) and call.result is None and call.raised is None:
        way.trace.hooks.add(id(call))
    cells = [value.cell.field for value in arguments if isinstance(value, Element)]
    for place, value in enumerate(arguments):
        if isinstance(value, Element) and cells.count(value.cell.field) == 1:  # two of a kind are being compared
            receiver = Receiver(who, place, len(arguments), call.at, answers)
            way.note(call.at, Saw.CALL, value.cell.root, value.cell.field, receiver)
        elif isinstance(value, Given) and not answers and not cells:
            way.note(call.at, Saw.OFFER, field=who if isinstance(who, Field) else None, detail=value.position)
        elif isinstance(value, Cell):
            way.note(call.at, Saw.LOSS, value.root, value.field)


def _call_named(way: Way, call: Call, names: list[str], arguments: list[Value], fates: Fates) -> Value | None:
    """Gives the result, if it is one of the arguments."""
    for spec in filter(None, map(way.source.program.spec, names)):
        for effect in effects_of(spec):
            if isinstance(effect, Overwrite) and max(effect.target.root, 0) < len(arguments):
                target = arguments[effect.target.root]
                memory.copy(way, call.at, target, arguments[effect.source.root] if effect.source else None)
                return target
    for place, value in enumerate(arguments):
        if not isinstance(value, (Element, Given, Inner, Cell)) or not call.arguments[place].type.is_data_pointer:
            continue
        fate = max((fates.of(name, place) for name in names), default=BORROWED)
        if isinstance(value, Element):
            _pass_element(way, call, names, value.cell, place, fate)
        elif fate.use is Use.RETAINS and isinstance(value, Given):
            way.note(call.at, Saw.RETAIN, detail=value.position)
        elif fate.use is not Use.RELEASES:
            continue
        elif isinstance(value, Given):
            way.note(call.at, Saw.OFFER, detail=value.position)
        elif call.returns.is_data_pointer and any(map(fates.allocates, names)):
            way.note(call.at, Saw.LINK, value.root, detail=FRESH)
            return value  # a block that grows is still the same to its elements
        else:
            freed = value.field.record if isinstance(value, Cell) else _record_of(call, place)
            way.note(call.at, Saw.RELEASE, value.root, value.field if isinstance(value, Cell) else None, freed)
    back = fates.handed_back(names[0]) if len(names) == 1 else None
    return arguments[back] if back is not None and back < len(arguments) else None


def _pass_element(way: Way, call: Call, names: list[str], cell: Cell, place: int, fate: Fate) -> None:
    if fate.use in (Use.KEEPS, Use.RETAINS) or not names:
        way.note(call.at, Saw.LOSS, cell.root, cell.field)
    elif fate.use is Use.RELEASES:
        way.note(call.at, Saw.CALL, cell.root, cell.field, Receiver(fate, place, len(call.arguments), call.at))
    # What has a body and takes a typed pointer is the user's own code, of which inference learns more.
    declared = (
        held for name in names if (body := way.source.functions.get(name)) for held in body.parameter_types[place:][:1]
    )
    way.trace.concrete |= fate != BORROWED and way.is_generic(cell.field) and not all(map(is_untyped, declared))


def _record_of(call: Call, place: int) -> str:
    """The record that an argument points to. Of an array of pointers it is `*`."""
    target = call.arguments[place].type.target
    return "" if target is None else "*" if target.is_data_pointer else target.record
