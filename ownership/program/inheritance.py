"""Inheritance in C: a record starts with another, and pointers are cast between the two.

The first member is then as a base class is, so that `b->base.label` and `((struct widget *)b)->label` are one cell.
"""

from collections.abc import Iterator

import rustworkx
from msgspec.structs import replace

from ownership.ir.operations import (
    Assign,
    Call,
    FunctionAddress,
    Member,
    Operand,
    Return,
    result_of,
    successors_of,
)
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.queues.body import Body
from ownership.spec.vocabulary import Path, Take

_DEEPEST_CAST = 1  # A destructor often leaves the cast to the function that releases the members.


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
    """Where a function frees an argument that it has used as a derived record on every path, let it free that."""
    for function in program.functions.values() if program.layout.bases else ():
        for number, block in enumerate(function.blocks):
            for position, step in enumerate(block.operations):
                if type(step) is Call and step.arguments and _frees_block(program, step):
                    first, *others = step.arguments
                    records = _downcasts(program, function, first.value, [number], _DEEPEST_CAST)
                    if len(records) == 1 and first.type.target and first.type.target.record:
                        held = replace(first.type, target=Type(TypeKind.RECORD, "", record=min(records)))
                        block.operations[position] = replace(step, arguments=(replace(first, type=held), *others))


def _downcasts(program: Program, function: Function, pointer: Operand, goals: list[int], depth: int) -> set[str]:
    """The derived records that a parameter is used as, here or in callees, on every path to the `goals` blocks."""
    held = dict[Operand, Type](zip(function.parameters, function.parameter_types, strict=True)).get(pointer)
    steps = (step for block in function.blocks for step in block.operations)
    if not (held and held.target and held.target.record) or any(result_of(step) == pointer for step in steps):
        return set()
    found = set[str]()
    for step in (step for number in _unavoidable(function, goals) for step in function.blocks[number].operations):
        if type(step) is Member and step.base == pointer:
            found.add(step.field.record)
        elif type(step) is Assign and step.source == pointer and (copy := function.variables.get(step.result)):
            found.add(copy.target.record if copy.target else "")
        elif type(step) is Call and type(step.callee) is FunctionAddress and depth:
            callee = None if program.spec(step.callee.name) else program.functions.get(step.callee.name)
            for argument, name in zip(step.arguments, callee.parameters if callee else (), strict=False):
                if callee and argument.value == pointer:
                    returns = [n for n, block in enumerate(callee.blocks) if type(block.terminator) is Return]
                    found |= _downcasts(program, callee, name, returns, depth - 1)
                    found.add(argument.type.target.record if argument.type.target else "")
    return {record for record in found if record and held.target.record in program.layout.starts(record)[1:]}


def _unavoidable(function: Function, goals: list[int]) -> list[int]:
    """The blocks that dominate all of these."""
    graph: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    end = len(function.blocks)
    edges = [(n, target) for n, block in enumerate(function.blocks) for target in successors_of(block.terminator)]
    graph.add_nodes_from([None] * (end + 1))
    graph.add_edges_from_no_data([*edges, *((goal, end) for goal in goals)])
    above, found = rustworkx.immediate_dominators(graph, 0), [end]
    while found[-1] and found[-1] in above:
        found.append(above[found[-1]])
    return found[1:]


def _frees_block(program: Program, call: Call) -> bool:
    spec = program.spec(call.callee.name) if type(call.callee) is FunctionAddress else None
    effects = (effect for outcome in (spec.outcomes if spec else ()) for effect in outcome.effects)
    return any(type(effect) is Take and effect.shallow and effect.path == Path(0) for effect in effects)
