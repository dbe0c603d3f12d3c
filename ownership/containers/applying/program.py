"""The entry point for applying drafts: erase the elements from the routines, and rewrite all the routines' users."""

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.applying.members import MemberRewriter
from ownership.containers.applying.routines import erase_elements, erase_parameters, split
from ownership.containers.code_index import CodeIndex
from ownership.containers.drafts import DraftedContainer, Drafts
from ownership.ir.operations import Assign, Call, FunctionAddress, Operand, Operation, Store
from ownership.ir.units import Function
from ownership.program.drafted import Holder
from ownership.program.hierarchy import forwarder
from ownership.program.link import Program


def apply(drafts: Drafts, chosen: list[DraftedContainer]) -> None:
    """Apply the drafts of the `chosen` containers, changing the program's functions in place."""
    program, emitter = drafts.code.program, Emitter()
    for drafted in chosen:  # first, while the operations still have the `id`s that the traces recorded
        bodies = (program.functions[name] for name in drafted.impl.functions)
        erase_elements(bodies, list(drafted.impl.routines.values()))
        for name, draft in drafted.drafts.items():
            erase_parameters(program.functions[name], draft.element_inputs)
    for drafted in chosen:
        _rewrite_users(drafts, drafted, emitter)
        _record_in_layout(drafted, drafts.code)
    records = ((drafted, record) for drafted in chosen for record in sorted(drafted.impl.records))
    declared = (drafted.container(record, program.layout) for drafted, record in records)
    program.add_drafts(emitter.signatures, {container.name: container for container in declared})


def _rewrite_users(drafts: Drafts, drafted: DraftedContainer, emitter: Emitter) -> None:
    code, impl = drafts.code, drafted.impl
    program, wrappers = code.program, dict[str, Function]()
    for function in (*code.functions.values(), *program.initialisers):
        _redirect_addresses(program, function, drafted, wrappers)
    program.functions |= wrappers
    deleters = {deleter.name for record in impl.nodes if (deleter := program.hierarchy.deleters.get(record))}
    users = (code.using(impl.records) | code.calling(impl.routines) | deleters) - impl.functions
    for function in (program.functions[name] for name in sorted({*users, *wrappers})):
        MemberRewriter(function, drafts, drafted, emitter).rewrite()
        for block in function.blocks:
            expansions = (_split(program, operation, drafted, emitter) for operation in block.operations)
            block.operations = [part for expansion in expansions for part in expansion]


def _split(program: Program, call: Operation, drafted: DraftedContainer, emitter: Emitter) -> list[Operation]:
    """The operations that replace `call`: itself, or, for a routine, calls to its body and to its draft."""
    if isinstance(call, Call) and isinstance(call.callee, FunctionAddress) and call.callee.name in drafted.drafts:
        return split(call, drafted.drafts[call.callee.name], program.functions[call.callee.name], emitter)
    return [call]


def _redirect_addresses(
    program: Program, function: Function, drafted: DraftedContainer, wrappers: dict[str, Function]
) -> None:
    """Where `function` takes a routine's address, use that of a wrapper, which is added to `wrappers`.

    The wrapper only calls the routine. That call can be split, which one through a function pointer cannot.
    """

    def redirected(value: Operand) -> Operand:
        name = value.name if isinstance(value, FunctionAddress) else None
        if name is None or name not in drafted.drafts:
            return value
        wrapper = forwarder(f"{name}@whole", program.functions[name])
        return FunctionAddress(wrappers.setdefault(wrapper.name, wrapper).name)

    for block in function.blocks:
        for position, operation in enumerate(block.operations):
            if isinstance(operation, (Assign, Store)) and isinstance(operation.source, FunctionAddress):
                block.operations[position] = replace(operation, source=redirected(operation.source))
            elif isinstance(operation, Call) and any(type(arg.value) is FunctionAddress for arg in operation.arguments):
                arguments = tuple(replace(arg, value=redirected(arg.value)) for arg in operation.arguments)
                block.operations[position] = replace(operation, arguments=arguments)


def _record_in_layout(drafted: DraftedContainer, code: CodeIndex) -> None:
    """Tell inference about the container's records, members and routines, through `layout.drafted`."""
    impl, layout, known = drafted.impl, code.layout, code.layout.drafted
    known.records |= impl.records
    known.elements.update(impl.element_fields)
    known.routines.update(impl.routines)
    for iterator in impl.records - impl.core:
        known.cursors.update(code.members_reaching(iterator, impl.records))
    known.generic |= impl.generic_members
    # A holder with a separate array is left out: losing the array draws a warning, and the elements need no second.
    for record in impl.containing_records if impl.nodes or drafted.roles.is_inline else ():
        links = (leaf for leaf in layout.leaves(record) if leaf.type.target and leaf.type.target.record in impl.nodes)
        known.holders[record] = Holder(layout.short_name(record), tuple(leaf.fields for leaf in links))
