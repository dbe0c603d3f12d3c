"""The invariants that the analyses rely on, checked on every unit that the tests lower."""

import msgspec

from ownership.ir.operations import (
    Branch,
    Call,
    Copy,
    End,
    FunctionAddress,
    Global,
    Local,
    Member,
    operands_of,
    result_of,
    successors_of,
)
from ownership.ir.units import RESULT, Unit


def check_unit(unit):
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(unit), type=Unit) == unit
    assert len({function.name for function in unit.functions}) == len(unit.functions)
    for record in unit.records.values():
        for member in record.members.values():
            check_held(unit, member)
    for function in (*unit.functions, unit.initialiser):
        check_graph(function)
        check_names(unit, function)


def check_held(unit, type_):
    assert not type_.innermost.record or type_.innermost.record in unit.records, type_


def check_graph(function):
    reached, pending = {0}, [0]
    while pending:
        terminator = function.blocks[pending.pop()].terminator
        assert not (isinstance(terminator, Branch) and isinstance(terminator.left, int)), terminator
        for target in successors_of(terminator):
            assert 0 < target < len(function.blocks), terminator
            if target not in reached:
                reached.add(target)
                pending.append(target)
    assert len(reached) == len(function.blocks), function.name


def check_names(unit, function):
    operations = [operation for block in function.blocks for operation in block.operations]
    steps = operations + [block.terminator for block in function.blocks]
    assigned = {result_of(operation) for operation in operations} - {None}
    memory = {operand.name for step in steps for operand in operands_of(step) if isinstance(operand, Local)}
    declared = function.variables.keys()
    assert memory <= declared and set(function.parameters) <= declared, function.name
    assert not memory & (assigned | set(function.parameters)), function.name
    assert all(name.startswith("%") or name in declared for name in assigned), function.name
    for type_ in function.variables.values():
        check_held(unit, type_)
    for step in steps:
        assert step.at.line > 0 and step.at.column > 0, step
        for operand in operands_of(step):
            if isinstance(operand, str):
                assert operand not in memory, step
                assert operand in assigned or operand == RESULT or (operand in declared and operand[0] != "%"), step
            assert not isinstance(operand, Global) or operand.name in unit.globals, step
            assert not isinstance(operand, FunctionAddress) or operand.name in unit.declarations, step
        if isinstance(step, Member):
            assert step.field.name in unit.records[step.field.record].members, step
        elif isinstance(step, End):
            assert set(step.names) <= declared, step
        elif isinstance(step, Copy):
            check_held(unit, step.type)
        elif isinstance(step, Call):
            assert (step.into is not None) == bool(step.returns.record), step
