"""Put drafts in force: take the elements out of the routines, and rewrite every use of them."""

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.applying.members import MemberUses
from ownership.containers.applying.routines import erase_elements, erase_parameters, split, whole
from ownership.containers.drafting.signature import Draft
from ownership.containers.drafts import Drafted, Drafts
from ownership.containers.fates import effects_of
from ownership.containers.source import destination
from ownership.containers.tracing.facts import Saw
from ownership.ir.operations import Assign, Call, FunctionAddress, Operand, Operation, Store
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.program.drafted import Holder
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.spec.vocabulary import RETURN, Action, Elements


def apply(drafts: Drafts, chosen: list[Drafted]) -> None:
    """The program's functions are changed in place."""
    program, emit = drafts.source.program, Emitter()
    for each in chosen:  # first, while the traces still know the operations
        erase_elements((program.functions[name] for name in each.design.inside), list(each.design.routines.values()))
        for name, draft in each.drafts.items():
            erase_parameters(program.functions[name], draft)
    for each in chosen:
        _rewrite_users(drafts, each, emit)
        _describe(each, program.layout)
    declared = (each.container(record, program.layout) for each in chosen for record in sorted(each.design.records))
    program.add_drafts(emit.signatures, {container.name: container for container in declared})


def _rewrite_users(drafts: Drafts, drafted: Drafted, emit: Emitter) -> None:
    source, design = drafts.source, drafted.design
    program, stand_ins = source.program, dict[str, Function]()
    for function in (*source.functions.values(), *program.initialisers):
        _redirect_addresses(program, function, drafted, stand_ins)
    program.functions |= stand_ins
    members = [field for record in design.records for field in source.fields(record)]
    users = (source.mentioning(members) | source.calling(design.routines)) - design.inside
    for function in (program.functions[name] for name in sorted({*users, *stand_ins})):
        MemberUses(function, drafts, drafted, emit).rewrite()
        for block in function.blocks:
            parts = (_split(program, function, each, drafted, emit) for each in block.operations)
            block.operations = [part for each in parts for part in each]


def _split(program: Program, caller: Function, call: Operation, drafted: Drafted, emit: Emitter) -> list[Operation]:
    if isinstance(call, Call) and isinstance(call.callee, FunctionAddress):
        name = program.resolve(call.callee.name, caller)
        if name in drafted.drafts:
            return split(call, drafted.drafts[name], program.functions[name], emit)
    return [call]


def _redirect_addresses(program: Program, function: Function, drafted: Drafted, stand_ins: dict[str, Function]) -> None:
    def redirected(value: Operand) -> Operand:
        name = program.resolve(value.name, function) if isinstance(value, FunctionAddress) else None
        if name is None or name not in drafted.drafts:
            return value
        stand_in = whole(program.functions[name])
        return FunctionAddress(stand_ins.setdefault(stand_in.name, stand_in).name)

    for block in function.blocks:
        for position, each in enumerate(block.operations):
            if isinstance(each, (Assign, Store)) and isinstance(each.source, FunctionAddress):
                block.operations[position] = replace(each, source=redirected(each.source))
            elif isinstance(each, Call) and any(isinstance(one.value, FunctionAddress) for one in each.arguments):
                arguments = tuple(replace(one, value=redirected(one.value)) for one in each.arguments)
                block.operations[position] = replace(each, arguments=arguments)


def _describe(drafted: Drafted, layout: Layout) -> None:
    """A holder that loses an array of its own draws a warning for that, which needs no second for the elements."""
    design, known = drafted.design, layout.drafted
    known.records |= design.records
    known.elements.update(design.variables)
    known.routines.update(design.routines)
    known.nodes |= design.nodes
    known.surgeons |= {plain_name(name) for name in drafted.drafts if _is_surgeon(drafted, name)}
    known.cursors |= {
        Field(record, name)
        for record in design.records - design.core
        for name, held in layout.records[record].members.items()
        if destination(held).record in design.records
    }
    known.generic |= design.shared_by
    known.relinked |= {draft.containers[RETURN] for draft in drafted.drafts.values() if _relinks(draft)}
    for record in set(design.holders) - design.nodes if design.nodes or drafted.habits.is_inline else ():
        links = (leaf for leaf in layout.leaves(record) if leaf.type.target and leaf.type.target.record in design.nodes)
        known.holders[record] = Holder(layout.short_name(record), tuple(leaf.fields for leaf in links))


def _is_surgeon(drafted: Drafted, name: str) -> bool:
    frees = any(fact.detail in drafted.design.nodes for fact in drafted.design.routines[name].of(Saw.RELEASE))
    return frees or not effects_of(drafted.drafts[name].signature)


def _relinks(draft: Draft) -> bool:
    actions = {each.action for each in effects_of(draft.signature) if isinstance(each, Elements)}
    return RETURN in draft.containers and not actions.isdisjoint((Action.REMOVE, Action.STEAL))
