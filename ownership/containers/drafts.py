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
from ownership.containers.fates import Fates, effects_of
from ownership.containers.source import Source, operations
from ownership.ir.operations import Assign, Call, FunctionAddress, Member, Operand, Operation, Store
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.program.layout import Holder, Layout
from ownership.program.link import Program
from ownership.spec.vocabulary import RETURN, Action, Container, Elements


class Drafted(NamedTuple):
    design: Design
    habits: Habits
    drafts: dict[str, Draft]
    uses: set[tuple[str, int]]  # the lines that call a routine, or use an element's member

    @property
    def name(self) -> str:
        return plain_name(self.design.holders[0])

    def container(self, record: str, layout: Layout) -> Container:
        variables = self.design.variables
        destroyed = tuple(name for field, name in variables.items() if field in self.habits.destroyed)
        return Container(layout.short_name(record), tuple(variables.values()), (), destroyed)

    @property
    def is_confident(self) -> bool:
        return self.design.generic and not self.design.doubts


def _relinked(draft: Draft) -> list[str]:
    removes = any(
        isinstance(each, Elements) and each.action in (Action.REMOVE, Action.STEAL)
        for each in effects_of(draft.signature)
    )
    return [draft.containers[RETURN]] if removes and RETURN in draft.containers else []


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
            self.found.append(Drafted(design, habits, drafts, self._uses(design)))
            claimed |= {*design.routines, *design.helpers} if self.found[-1].is_confident else set()

    def _uses(self, design: Design) -> set[tuple[str, int]]:
        source = self._source
        users = source.mentioning(design.variables).union(*(source.callers.get(name, ()) for name in design.routines))
        return {
            each.at[:2]
            for name in users
            for each in operations(source.functions[name])
            if (isinstance(each, Member) and each.field in design.variables)
            or (
                isinstance(each, Call)
                and isinstance(each.callee, FunctionAddress)
                and each.callee.name in design.routines
            )
        }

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
                erase_parameters(program.functions[name], one)
        for each in chosen:
            self._rewrite_users(each, emit)
            declared = (each.container(record, program.layout) for record in sorted(each.design.records))
            containers |= {container.name: container for container in declared}
            program.layout.drafted |= self._holders(each.design) if each.design.nodes or each.habits.is_inline else {}
            program.layout.casts |= each.design.records
            program.layout.generic |= each.design.shared_by
            program.layout.relinked |= {record for one in each.drafts.values() for record in _relinked(one)}
        program.add_drafts(emit.signatures, containers)

    def _holders(self, design: Design) -> dict[str, Holder]:
        """A node is not among them: it ends alone, and not with all the elements."""
        layout = self._program.layout

        def links(record: str) -> tuple[tuple[Field, ...], ...]:
            leaves = layout.leaves(record)
            return tuple(leaf.fields for leaf in leaves if leaf.type.target and leaf.type.target.record in design.nodes)

        records = (record for record in design.holders if record not in design.nodes)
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
