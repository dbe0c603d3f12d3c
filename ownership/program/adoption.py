"""Objects that give themselves up, as a window does that asks to be deleted when it is closed.

The method that does so is run by an event loop, so no path leads to it from the allocation.
"""

from ownership.ir.operations import Argument, Call, FunctionAddress, Method, Operation
from ownership.ir.types import Type, TypeKind
from ownership.ir.units import Duty, Function
from ownership.program.hierarchy import class_of
from ownership.program.link import Program
from ownership.spec.adoption import THIS
from ownership.spec.vocabulary import Take

_NEW, _GIVE_UP = FunctionAddress("operator new"), FunctionAddress("operator delete(self)")
_VOID = Type(TypeKind.VOID, "void")


def mark_self_deleting(program: Program) -> None:
    """Excuse each new object of an adoptable class that has a method which deletes it or finds it a parent."""
    layout, functions = program.layout, program.functions.values()
    methods = (each for each in functions if each.duty in (Duty.KEEP, Duty.ASSIST))
    classes = {class_of(each) for each in methods if layout.is_adoptable(class_of(each)) and _gives_up(program, each)}

    def expanded(step: Operation) -> list[Operation]:
        if type(step) is not Call or step.callee != _NEW or not (step.result and step.returns.target):
            return [step]
        if classes.isdisjoint(layout.lineage(step.returns.target.record)):
            return [step]
        return [step, Call(step.at, None, _GIVE_UP, (Argument(step.result, step.returns),), _VOID)]

    for block in (block for each in (*functions, *program.initialisers) for block in each.blocks) if classes else ():
        block.operations = [each for step in block.operations for each in expanded(step)]


def _gives_up(program: Program, method: Function) -> bool:
    calls = (each for each in method.every(Call) if each.arguments and each.arguments[0].value == method.parameters[0])
    return any(
        _takes(program, call.callee.name) for call in calls if isinstance(call.callee, (FunctionAddress, Method))
    )


def _takes(program: Program, callee: str) -> bool:
    """Whether a function is a deleter, or has a spec that takes its first argument."""
    if spec := program.spec(callee):
        return any(type(effect) is Take and effect.path == THIS for each in spec.outcomes for effect in each.effects)
    return callee in program.functions and program.functions[callee].duty is Duty.DELETE
