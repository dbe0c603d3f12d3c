"""The IR as text, for people. A load or store of a data pointer is marked `ptr`."""

import re
from collections.abc import Callable, Iterable

from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Compute,
    Copy,
    End,
    FunctionAddress,
    Global,
    Items,
    Jump,
    Load,
    Local,
    Member,
    Method,
    Offset,
    Opaque,
    Operand,
    Operation,
    Remark,
    Return,
    Stage,
    Store,
    Terminator,
    Text,
    Throw,
    Timing,
)
from ownership.ir.types import Record, plain_name
from ownership.ir.units import Function, Unit

_FOLDERS = re.compile(r"(?<=@)/.*/|@[0-9a-f]{8}(?=@|$)")


def format_unit(unit: Unit, escape: Callable[[str], str] = str) -> str:
    """Each line passes through `escape`, since names hold those of files."""
    declarations = [
        *map(_record, unit.records.values()),
        *(f"global {_short(name)}: {type_.spelling}" for name, type_ in unit.globals.items()),
        *(f"skipped {_short(skipped.name)}: {skipped.reason}" for skipped in unit.skipped),
    ]
    initialiser = [unit.initialiser] if any(block.operations for block in unit.initialiser.blocks) else []
    functions = initialiser + unit.functions
    sections = ["\n".join(map(escape, declarations)), *(format_function(each, escape) for each in functions)]
    return "\n\n".join(filter(None, sections))


def format_function(function: Function, escape: Callable[[str], str] = str) -> str:
    parameters = ", ".join(function.parameters + ["..."] * function.variadic)
    lines = [f"function {_short(function.name)}({parameters})"]
    for number, block in enumerate(function.blocks):
        if number:
            lines.append(f"b{number}:")
        lines += (f"  {format_step(step)}" for step in (*block.operations, block.terminator))
    return "\n".join(map(escape, lines))


def format_step(step: Operation | Terminator) -> str:
    match step:
        case Assign():
            return f"{step.result} = {_operand(step.source)}"
        case Compute(operands=(left, right)):
            return f"{step.result} = {_operand(left)} {step.operator} {_operand(right)}"
        case Compute():
            return f"{step.result} = {step.operator}{_operands(step.operands)}"
        case Member():
            return f"{step.result} = member {_operand(step.base)}, {plain_name(step.field.record)}::{step.field.name}"
        case Offset():
            return f"{step.result} = offset {_operands((step.base, step.index))}"
        case Load():
            return f"{step.result} = load{' ptr' * step.pointer} {_operand(step.address)}"
        case Store():
            return f"store{' ptr' * step.pointer} {_operands((step.address, step.source))}"
        case Copy(source=None):
            return f"zero {_operand(step.target)}"
        case Copy():
            return f"copy {_operands((step.target, step.source))}"
        case Call():
            arguments = _operands(argument.value for argument in step.arguments)
            into = "" if step.into is None else f" into {_operand(step.into)}"
            verb = "call" if step.timing is Timing.NOW else f"{step.timing.value} call"
            return f"{_assigned(step.result)}{verb} {_operand(step.callee)}({arguments}){into}{_unwind(step.unwind)}"
        case Throw():
            return (
                f"{'throw' if step.certain else 'may throw'} {''.join(step.types[:1]) or 'again'}{_unwind(step.unwind)}"
            )
        case Items():
            change = "dispose" if step.disposes else step.change.value
            return f"{_assigned(step.result)}{change} {_operands((step.items, *step.operands))}"
        case Opaque():
            return f"{_assigned(step.result)}opaque {step.what}({_operands(step.operands)})"
        case Remark():
            return f"{_assigned(step.result)}{step.access.value} {_operand(step.address)}"
        case End():
            return f"end {', '.join(step.names)}"
        case Jump():
            return f"goto {', '.join(f'b{target}' for target in step.targets)}" if step.targets else "stop"
        case Branch():
            test = f"{_operand(step.left)} {step.comparison} {_operand(step.right)}"
            return f"if {test} then b{step.then} else b{step.otherwise}"
        case Return():
            return "unwind" if step.raises else f"return {_operands((step.value,))}".rstrip()


def _unwind(stages: tuple[Stage, ...]) -> str:
    """Where an exception would go. Leaving with nothing to clean up is not worth a mention."""
    steps = [
        step
        for stage in stages
        for step in (
            *map(format_step, stage.cleanup),
            *(f"catch {each.type or '...'} b{each.block}" for each in stage.handlers),
        )
    ]
    return f" unwinding [{'; '.join(steps)}]" if steps else ""


def _record(record: Record) -> str:
    members = ", ".join(f"{name}: {type_.spelling}" for name, type_ in record.members.items())
    return f"{'union' if record.union else 'struct'} {_short(record.name)} {{{members}}}"


def _operand(operand: Operand) -> str:
    match operand:
        case Local():
            return f"&{operand.name}"
        case Global():
            return f"&::{_short(operand.name)}"
        case FunctionAddress():
            return f"::{_short(operand.name)}"
        case Method():
            return f"virtual ::{_short(operand.name)}"
        case Text():
            return '"..."'
    return str(operand)


def _operands(operands: Iterable[Operand | None]) -> str:
    return ", ".join(_operand(operand) for operand in operands if operand is not None)


def _assigned(result: str | None) -> str:
    return f"{result} = " if result else ""


def _short(name: str) -> str:
    """A private name, with its file but without the folders."""
    return _FOLDERS.sub("", name)
