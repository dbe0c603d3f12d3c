"""The members from which code that is not read can take nothing, even if it is given their holder.

A member is *sealed* if it is not public, no unknown function is declared to take its class, and no function of the
program lets its content go. Such code knows the holder only as a base class or a `void *`, so it can at most call back.
"""

from collections.abc import Iterator

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Call,
    Change,
    Items,
    Load,
    Member,
    Offset,
    Opaque,
    Operand,
    Return,
    Store,
    operands_of,
)
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Declaration, Function
from ownership.program.calls import CallGraph
from ownership.program.layout import Layout, Leaf
from ownership.program.link import Program
from ownership.program.retention import Retention


def sealed_members(program: Program, graph: CallGraph) -> set[Field]:
    sealed = {Field(record.name, name) for record in program.layout.records.values() for name in record.private}
    retention = Retention(program, graph)
    for function in program.functions.values() if sealed else ():
        for record in _known_outside(program, graph, function):
            sealed.difference_update(field for leaf in program.layout.leaves(record) for field in leaf.fields)
        if any(step.field in sealed for step in function.every(Member)):
            sealed -= set(_let_go(graph, retention, function, sealed))
    return sealed


def may_enlist(layout: Layout, constructor: Declaration) -> bool:
    """Whether a constructor with no body may give its object to an owner, as a widget's does to its parent.

    It takes a parameter that can hold the object, or else a member with which the object can find its owner again.
    """

    def can_hold(held: Type) -> bool:
        known = layout.records.get(held.record)
        return held.kind is TypeKind.VOID or (bool(held.record) and (known is None or bool(pointers(known.name))))

    def pointers(record: str) -> list[Leaf]:
        return [leaf for leaf in layout.leaves(record) if _is_writable(leaf.type)]

    this, *others = (held.target for held in constructor.parameters if held.target and not held.target.const)
    members = (leaf.type.target for leaf in pointers(this.record) if not layout.always_owns(leaf.fields[-1]))
    return any(map(can_hold, others)) or any(held and held.record for held in members)


def _known_outside(program: Program, graph: CallGraph, function: Function) -> set[str]:
    """The records that a function passes to unknown ones, by the types of their parameters."""
    types: list[Type] = []
    for call in function.every(Call):
        for name in graph.targets.of(function, call.callee, len(call.arguments)) or [""]:
            if name not in program.functions and not program.spec(name):
                declared = program.declarations.get(name)
                types += declared.parameters if declared else (argument.type for argument in call.arguments)
    return {(held.target or held).record for held in types}


def _let_go(graph: CallGraph, retention: Retention, function: Function, members: set[Field]) -> Iterator[Field]:
    """Those of the `members` whose content a function may release, store or return, or whose address it passes on."""
    addresses: dict[Operand | None, Field] = {}  # of a member or an element of it, by register
    contents: dict[Operand | None, Field] = {}
    for block in (function.blocks[number] for number in Flow(function).order):
        given: list[Operand | None] = []
        for step in block.operations:
            match step:
                case Member(_, result, base, field) if field in members or base in addresses:
                    addresses[result] = field if field in members else addresses[base]
                case Assign(_, result, source) | Offset(_, result, source):
                    for registers in (addresses, contents):
                        registers.update({result: registers[source]} if source in registers else {})
                case Load(_, result, address, True) if address in addresses:
                    contents[result] = addresses[address]
                case Items(_, result, change, items, _, operands):
                    addresses.update({result: addresses[items]} if result and items in addresses else {})
                    given += operands if change in (Change.COPY, Change.MOVE) else ()
                case Store(_, _, source):
                    given.append(source)
                case Opaque():
                    given += operands_of(step)
                case Call(_, _, callee, arguments):
                    names = graph.targets.of(function, callee, len(arguments)) or [""]
                    for position, (value, held) in enumerate((each.value, each.type) for each in arguments):
                        is_taken = value in contents and any(retention.may_take(name, position) for name in names)
                        given += [value] if is_taken or (value in addresses and _is_writable(held)) else []
        if type(end := block.terminator) is Return and _is_writable(function.returns):
            given.append(end.value)
        yield from (registers[each] for each in given for registers in (addresses, contents) if each in registers)


def _is_writable(held: Type) -> bool:
    return held.target is not None and not held.target.const
