"""The containers of a program, each with its drafts; and putting those that can be trusted in force."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.applying.members import MemberUses
from ownership.containers.applying.routines import erase_elements, erase_parameters, split, whole
from ownership.containers.design import Design
from ownership.containers.discovery import discover
from ownership.containers.drafting.habits import Habits
from ownership.containers.drafting.signature import Draft, draft
from ownership.containers.fates import Fates
from ownership.containers.source import Source, operations
from ownership.ir.operations import Assign, Call, FunctionAddress, Operand, Operation, Store
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.program.layout import Holder
from ownership.program.link import Program
from ownership.spec.vocabulary import Container


class Drafted(NamedTuple):
    design: Design
    habits: Habits
    drafts: dict[str, Draft]

    @property
    def is_confident(self) -> bool:
        return self.design.generic and not self.design.doubts


class Drafts:
    def __init__(self, program: Program, typed: bool = False) -> None:
        """With `typed`, containers of one type of element are found too. Inference needs no spec for those."""
        self._program = program
        self._source = source = Source(program)
        self._fates = Fates(source)
        self.found: list[Drafted] = []
        claimed: set[str] = set()
        for design in discover(source, self._fates, typed):
            habits = Habits(source, design)
            drafts = {name: draft(source, self._fates, design, habits, name) for name in design.routines}
            self._check_inside(design, claimed)
            self.found.append(Drafted(design, habits, drafts))
            claimed |= {*design.routines, *design.helpers} if self.found[-1].is_confident else set()

    def _check_inside(self, design: Design, claimed: set[str]) -> None:
        """The bodies that lose their elements must be reached only through drafts."""
        inside = {*design.routines, *design.helpers}
        carrying = set().union(*(each.loads | each.stores for each in design.routines.values()))
        for name in sorted(design.helpers):
            carries = any(id(each) in carrying for each in operations(self._source.functions[name]))
            if carries and not self._source.callers[name] <= inside:
                design.doubts.append(f"other code calls its helper '{plain_name(name)}'")
            elif not carries and not self._source.callers[name] <= inside:
                design.helpers.remove(name)
        if shared := sorted(claimed & {*design.routines, *design.helpers}):
            design.doubts.append(f"it shares '{plain_name(shared[0])}' with another container")

    def apply(self, chosen: list[Drafted]) -> None:
        program, emit = self._program, Emitter()
        containers: dict[str, Container] = {}
        for each in chosen:  # first, while the traces still know the operations
            design = each.design
            inside = [program.functions[name] for name in (*design.routines, *design.helpers)]
            erase_elements(inside, list(design.routines.values()))
            for name, one in each.drafts.items():
                erase_parameters(program.functions[name], design.routines[name], one)
        for each in chosen:
            self._rewrite_users(each, emit)
            destroyed = tuple(name for field, name in each.design.variables.items() if field in each.habits.destroyed)
            for record in map(program.layout.short_name, sorted(each.design.records)):
                containers[record] = Container(record, tuple(each.design.variables.values()), (), destroyed)
            program.layout.drafted |= self._holders(each.design)
        program.add_drafts(emit.signatures, containers)

    def _holders(self, design: Design) -> dict[str, Holder]:
        """A node is not among them: it ends alone, and not with all the elements."""
        layout = self._program.layout

        def links(record: str) -> tuple[tuple[Field, ...], ...]:
            leaves = layout.leaves(record) if design.has_nodes else ()
            return tuple(leaf.fields for leaf in leaves if leaf.type.target and leaf.type.target.record == design.entry)

        records = (record for record in design.holders if record != design.entry or not design.has_nodes)
        return {record: Holder(layout.short_name(record), links(record)) for record in records}

    def _rewrite_users(self, drafted: Drafted, emit: Emitter) -> None:
        program, source, design = self._program, self._source, drafted.design
        inside = {*design.routines, *design.helpers}
        members = [field for record in design.records for field in source.fields(record)]
        for function in [*source.functions.values(), *program.initialisers]:
            self._redirect_addresses(function, drafted)
        wholes = {
            name for name in program.functions if name.endswith("@whole") and name.removesuffix("@whole") in inside
        }
        users = source.mentioning(members).union(*(source.callers.get(name, ()) for name in design.routines)) - inside
        for function in (program.functions[name] for name in sorted(users | wholes)):
            MemberUses(source, self._fates, design, drafted.habits, emit).rewrite(function)
            for block in function.blocks:
                block.operations = [
                    part for each in block.operations for part in self._split(each, function, drafted, emit)
                ]

    def _split(self, operation: Operation, caller: Function, drafted: Drafted, emit: Emitter) -> list[Operation]:
        if isinstance(operation, Call) and isinstance(operation.callee, FunctionAddress):
            name = self._program.resolve(operation.callee.name, caller)
            if name in drafted.drafts:
                return split(operation, drafted.drafts[name], self._program.functions[name], emit)
        return [operation]

    def _redirect_addresses(self, function: Function, drafted: Drafted) -> None:
        program = self._program

        def redirected(value: Operand) -> Operand:
            name = program.resolve(value.name, function) if isinstance(value, FunctionAddress) else None
            if name is None or name not in drafted.drafts:
                return value
            stand_in = whole(program.functions[name])
            return FunctionAddress(program.functions.setdefault(stand_in.name, stand_in).name)

        for block in function.blocks:
            for position, each in enumerate(block.operations):
                if isinstance(each, Assign | Store) and isinstance(each.source, FunctionAddress):
                    block.operations[position] = replace(each, source=redirected(each.source))
                elif isinstance(each, Call) and any(isinstance(one.value, FunctionAddress) for one in each.arguments):
                    arguments = tuple(replace(one, value=redirected(one.value)) for one in each.arguments)
                    block.operations[position] = replace(each, arguments=arguments)
