"""Global function pointers that have a spec, as a library's replaceable allocator may.

To read one gives the address of a function of the same name, so that a call through it goes by the spec.
"""

from ownership.ir.operations import Assign, FunctionAddress, Global, Load, Operation, Store
from ownership.program.link import Program


def resolve_hooks(program: Program) -> None:
    hooks = {name for name, type_ in program.globals.items() if type_.is_function_pointer and program.spec(name)}
    if not hooks:
        return
    functions = (*program.functions.values(), *program.initialisers)
    # One that the program sets is its own, and only shares a name with a shipped spec.
    targets = (store.address for function in functions for store in function.every(Store))
    hooks -= program.specs.shipped & {target.name for target in targets if type(target) is Global}

    def resolved(step: Operation) -> Operation:
        if type(step) is Load and type(step.address) is Global and step.address.name in hooks:
            return Assign(step.at, step.result, FunctionAddress(step.address.name))
        return step

    for block in (block for function in functions for block in function.blocks):
        block.operations = list(map(resolved, block.operations))
