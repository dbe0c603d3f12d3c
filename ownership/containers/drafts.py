"""The containers of a program, each with its drafts."""

from typing import NamedTuple

from ownership.containers.design import Design
from ownership.containers.discovery.candidates import candidates
from ownership.containers.discovery.search import discover
from ownership.containers.drafting.habits import Habits
from ownership.containers.drafting.signature import Draft, draft
from ownership.containers.fates import Fates
from ownership.containers.source import Source, operations
from ownership.ir.debugging import debugging
from ownership.ir.operations import Call, FunctionAddress, Member, Operation
from ownership.ir.types import Field, plain_name
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.spec.vocabulary import Container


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


class Drafts:
    def __init__(self, program: Program, typed: bool = False) -> None:
        """With `typed`, containers of one type of element are found too. Inference needs no spec for those."""
        self.source = Source(program)
        self.fates = Fates(self.source)
        self.found: list[Drafted] = []
        for elements in candidates(self.source, typed):
            try:
                self._draft(elements)
            except Exception:  # with no draft, its elements are followed like any member, and escape if need be
                if debugging():
                    raise

    def _draft(self, elements: frozenset[Field]) -> None:
        if design := discover(self.source, self.fates, elements):
            habits = Habits(self.source, design)
            drafts = {name: draft(self.source, self.fates, design, habits, name) for name in design.routines}
            claimed = {name for each in self.found if each.is_confident for name in each.design.inside}
            if shared := sorted(claimed & design.inside):
                design.doubts.append(f"it shares '{plain_name(shared[0])}' with another container")
            self.found.append(Drafted(design, habits, drafts, self._uses(design)))

    def _uses(self, design: Design) -> set[tuple[str, int]]:
        def is_use(operation: Operation) -> bool:
            if isinstance(operation, Call) and isinstance(operation.callee, FunctionAddress):
                return operation.callee.name in design.routines
            return isinstance(operation, Member) and operation.field in design.variables

        users = self.source.mentioning(design.variables) | self.source.calling(design.routines)
        return {each.at[:2] for name in users for each in operations(self.source.functions[name]) if is_use(each)}
