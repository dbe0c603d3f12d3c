"""Inheritance in C: a record starts with another, and pointers are cast between the two.

The first member is then as a base class is, so that `b->base.label` and `((struct widget *)b)->label` are one cell.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from ownership.ir.operations import Argument, Assign, Call, FunctionAddress, Member, Operand, result_of
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Function
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.program.queues.body import Body
from ownership.spec.vocabulary import Path, Take


def find_bases(program: Program) -> None:
    layout = program.layout
    casts = {pair for function in program.functions.values() for pair in _casts(Body(program, function))}
    bases = set[Field]()
    for derived, base in (pair for one, other in casts for pair in ((one, other), (other, one))):
        chain = layout.starts(derived)
        holds_pointers = base in chain and any(leaf.type.is_data_pointer for leaf in layout.leaves(base))
        if holds_pointers and not layout.is_bare_node(base):
            holders = filter(None, map(layout.records.get, chain[: chain.index(base)]))
            bases.update(Field(holder.name, name) for holder in holders for name in list(holder.members)[:1])
    layout.set_bases(set(filter(layout.is_at_start, bases)))


def _casts(body: Body) -> Iterator[tuple[str, str]]:
    """The record that a pointer is declared to point to, with another that it is used as."""
    function = body.function
    uses = [(step.base, step.field.record) for step in function.every(Member)]
    uses += [(step.source, held.record) for step in function.every(Assign) if (held := body.pointee(step.result))]
    arguments = (argument for call in function.every(Call) for argument in call.arguments)
    uses += [(each.value, each.type.target.record) for each in arguments if each.type.target]
    for pointer, record in uses:
        if record and (declared := body.pointee(pointer)) and declared.record not in ("", record):
            yield declared.record, record


def free_as_derived(program: Program) -> None:
    """Where a function starts by casting an argument to a derived record, let it free that record and not its base."""
    for function in program.functions.values() if program.layout.bases else ():
        derived = _downcasts(program.layout, function)
        for block in function.blocks if derived else ():
            for position, step in enumerate(block.operations):
                if type(step) is Call and _frees_block(program, step) and step.arguments[0].value in derived:
                    first, *others = step.arguments
                    record = Type(TypeKind.RECORD, "", record=derived[first.value])
                    freed = Argument(first.value, replace(first.type, target=record))
                    block.operations[position] = replace(step, arguments=(freed, *others))


def _downcasts(layout: Layout, function: Function) -> dict[Operand, str]:
    """The parameters that the first block uses as one record which starts with their own, and that never change."""
    declared = zip(function.parameters, function.parameter_types, strict=True)
    bases: dict[Operand, str] = {name: held.target.record for name, held in declared if held.target}
    found: dict[Operand, set[str]] = {}
    for step in function.blocks[0].operations if bases else ():
        if type(step) is Member:
            pointer, record = step.base, step.field.record
        elif type(step) is Assign and (held := function.variables.get(step.result)) and held.target:
            pointer, record = step.source, held.target.record
        else:
            continue
        if record and bases.get(pointer) in layout.starts(record)[1:]:
            found.setdefault(pointer, set()).add(record)
    changed = {result_of(step) for block in function.blocks for step in block.operations} if found else set()
    return {name: min(records) for name, records in found.items() if len(records) == 1 and name not in changed}


def _frees_block(program: Program, call: Call) -> bool:
    spec = program.spec(call.callee.name) if type(call.callee) is FunctionAddress and call.arguments else None
    effects = (effect for outcome in (spec.outcomes if spec else ()) for effect in outcome.effects)
    return any(type(effect) is Take and effect.shallow and effect.path == Path(0) for effect in effects)
