"""The functions that begin and end the life of a record, told by their code alone."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import dropwhile

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Call,
    Compute,
    FunctionAddress,
    Load,
    Member,
    Operand,
    Operation,
    Store,
    operands_of,
)
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Duty, Function
from ownership.program.link import Program
from ownership.spec.vocabulary import Overwrite, Path


def records_given(function: Function) -> list[str]:
    """The record that each parameter points to, if any. For a `void *`, it is the one that the function casts it to."""
    source: dict[Operand, Operand] = {}
    cast: dict[Operand, str] = {}
    targets = [held.target for held in function.parameter_types]
    is_untyped = any(target and target.kind is TypeKind.VOID for target in targets)
    for step, _ in _accesses(function) if is_untyped else ():
        if type(step) is Assign:
            source[step.result] = source.get(step.source, step.source)
        elif type(step) is Member:
            cast.setdefault(source.get(step.base, step.base), step.field.record)
    return [
        "" if target is None else cast.get(name, "") if target.kind is TypeKind.VOID else target.record
        for name, target in zip(function.parameters, targets, strict=True)
    ]


def constructed_by(program: Program, function: Function, allocates: bool) -> str:
    """The record that a function makes out of nothing, or initialises. It is empty if there is none."""
    given = [held.target.record if held.target else "" for held in function.parameter_types]
    made = function.returns.target.record if function.returns.target else ""
    if function.duty is Duty.CONSTRUCT and given:
        return given[0]
    if function.duty is not Duty.NONE or not allocates:
        return ""
    if made not in ("", *given):
        return made
    return given[0] if given and _initialises(program, function, given[0]) else ""


def _initialises(program: Program, function: Function, record: str) -> bool:
    """Whether a function sets every pointer of a record, and reads none before that."""
    unset = {leaf.fields[-1] for leaf in program.layout.leaves(record) if leaf.type.is_data_pointer}
    for step, field in _accesses(function) if unset else ():
        if type(step) is Load and field in unset:
            return False
        unset -= {field}
        if not unset or (type(step) is Call and _overwrites(program, step, record)):
            return True
    return False


def _overwrites(program: Program, call: Call, record: str) -> bool:
    """Whether a call writes over the whole of a record, as `memset` does."""
    spec = program.spec(call.callee.name) if type(call.callee) is FunctionAddress and call.arguments else None
    if spec is None or not any(Overwrite(Path(0)) in outcome.effects for outcome in spec.outcomes):
        return False
    held = call.arguments[0].type.target
    return held is not None and held.record == record


def members_read(function: Function) -> set[Field]:
    """The members that a function loads before it has stored to them."""
    first: dict[Field, Operation] = {}
    for step, field in _accesses(function):
        if field:
            first.setdefault(field, step)
    return {field for field, step in first.items() if type(step) is Load}


def looks_at(function: Function, place: object) -> bool:
    """Whether a function loads a member before it has stored to that, other than in a macro such as an assertion."""
    calls = {step.at for step in function.every(Call)}
    steps = (step for step, field in _accesses(function) if field == place and step.at not in calls)
    return type(next(steps, None)) is Load


def stores_into(function: Function, place: object) -> list[Store]:
    return [step for step, field in _accesses(function) if field == place and type(step) is Store]


def resizes(function: Function, allocation: Location) -> bool:
    """Whether a function reads a number from a member, stores another there, and allocates a block of that size."""
    steps = [step for step, _ in _accesses(function)]
    sizes = {each.value for step in steps if type(step) is Call and step.at == allocation for each in step.arguments}
    for step in reversed(steps):
        if (type(step) is Assign or type(step) is Compute) and step.result in sizes:
            sizes.update(filter(None, operands_of(step)))
    paths: dict[Operand, Hashable] = {}  # so that the same member of another object does not count
    accesses: dict[Hashable, list[Load | Store]] = defaultdict(list)
    for step in steps:
        if type(step) is Member:
            paths[step.result] = paths.get(step.base, step.base), step.field
        elif type(step) is Load and step.pointer:
            paths[step.result] = (paths.get(step.address, step.address),)
        elif (type(step) is Load or type(step) is Store) and not step.pointer and step.address in paths:
            accesses[paths[step.address]].append(step)
    return any(_is_capacity(each, sizes) for each in accesses.values())


def _is_capacity(accesses: list[Load | Store], sizes: set[Operand]) -> bool:
    """Whether a member is loaded first, and is then set to one of the sizes, or is loaded as one once it is set."""
    later = list(dropwhile(lambda step: type(step) is Load, accesses))
    values = (step.result if isinstance(step, Load) else step.source for step in later)
    return type(accesses[0]) is Load and any(isinstance(value, str) and value in sizes for value in values)


def _accesses(function: Function) -> Iterator[tuple[Operation, Field | None]]:
    """A function's operations in the order of its flow, each with the member that it loads or stores, if any."""
    members: dict[Operand, Field] = {}
    for step in (step for number in Flow(function).order for step in function.blocks[number].operations):
        if type(step) is Member:
            members[step.result] = step.field
        yield step, members.get(step.address) if isinstance(step, Load | Store) else None


def destroyed_by(function: Function, releases: bool) -> str:
    """The record that a function may destroy: it releases something, and is given nothing else."""
    is_candidate = releases and function.duty in (Duty.NONE, Duty.DESTROY) and len(function.parameters) == 1
    return records_given(function)[0] if is_candidate else ""
