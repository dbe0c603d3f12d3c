"""The iterator classes of a container class. As in a model, one that has `*` and `++` stands for a position."""

from collections.abc import Iterator

from ownership.containers.code_index import CodeIndex, is_double_pointer, method_name, operations
from ownership.containers.implementation import Implementation
from ownership.ir.operations import COMPARISONS, Call, Copy, FunctionAddress, Local, Operand, operands_of
from ownership.ir.types import TypeKind, plain_name
from ownership.ir.units import Duty, Function

STEPS = {"operator++": 1, "operator--": -1}
ACCESSES = ("operator*", "operator->")


def are_of_iterator(methods: list[Function]) -> bool:
    """Whether these are the methods of an iterator, whose `*` gives a reference to a pointer."""
    accesses = [each for each in methods if method_name(each.name) in ACCESSES]
    return all(is_double_pointer(each.returns) for each in accesses)


def is_operator(function: Function, iterators: set[str]) -> bool:
    """Whether a function does with iterators only what can be done with positions."""
    name = method_name(function.name)
    given = [bool(each.target and each.target.record in iterators) for each in function.parameter_types]
    if not given[:1] or not given[0]:
        return False
    if function.duty in (Duty.CONSTRUCT, Duty.DESTROY) or name == "operator=":
        return all(given)
    return name in (*STEPS, *ACCESSES) or (name.removeprefix("operator") in COMPARISONS and all(given))


def misuses(code: CodeIndex, impl: Implementation) -> Iterator[str]:
    """The places where an iterator is more than a local variable that only the container and its operators get."""
    for field in (field for record in sorted(impl.iterators) for field in code.referrers.get(record, ())):
        if field.record not in impl.iterators:
            yield f"'{plain_name(field.record)}' keeps one of its iterators"
    for name, function in code.functions.items() if impl.iterators else ():
        held = (*function.variables.values(), function.returns)
        has_one = any((each.target or each).record in impl.iterators for each in held)
        if has_one and name not in impl.functions and not _only_iterates(code, impl, function):
            yield f"'{plain_name(name)}' does more with an iterator than a model can say"


def _only_iterates(code: CodeIndex, impl: Implementation, function: Function) -> bool:
    named = {name: each for name, each in function.variables.items() if (each.target or each).record in impl.iterators}
    if function.returns.record in impl.iterators or any(each.kind is not TypeKind.RECORD for each in named.values()):
        return False
    own: set[Operand | None] = set(map(Local, named))
    for step in operations(function):
        if isinstance(step, Call) and isinstance(step.callee, FunctionAddress) and step.callee.name in impl.functions:
            passed = [each.value for each in step.arguments if (each.type.target or each.type).record in impl.iterators]
            callee = code.functions[step.callee.name]
            is_known = callee.name in impl.routines or is_operator(callee, impl.iterators)
            if passed and not (is_known and own.issuperset(passed)):
                return False
        elif isinstance(step, Copy) and step.type.record in impl.iterators:
            if not own.issuperset(filter(None, operands_of(step))):
                return False
        elif not own.isdisjoint(operands_of(step)):
            return False
    return True
