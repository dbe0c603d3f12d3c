"""The entry point: find a program's containers, and give each routine a *draft*, a spec derived from its body."""

from collections.abc import Collection
from typing import NamedTuple

from ownership.containers.code_index import CodeIndex
from ownership.containers.discovery.candidates import candidates
from ownership.containers.discovery.search import discover
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.drafting.signature import Draft, draft
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.implementation import Implementation
from ownership.ir.debugging import debugging
from ownership.ir.types import Field, plain_name
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.spec.vocabulary import Container


class DraftedContainer(NamedTuple):
    impl: Implementation
    roles: MemberRoles
    drafts: dict[str, Draft]
    uses: set[tuple[str, int]]  # each file and line that calls a routine or accesses an element field

    @property
    def name(self) -> str:
        return plain_name(self.impl.holders[0])

    def container(self, record: str, layout: Layout) -> Container:
        """The spec's declaration of one of the container's records, without its members."""
        variables = self.impl.element_fields
        destroyed = tuple(name for field, name in variables.items() if field in self.roles.destroyed)
        return Container(layout.short_name(record), tuple(variables.values()), (), destroyed)

    @property
    def is_confident(self) -> bool:
        """Whether the drafts may be applied without the user's review."""
        return self.impl.generic and not self.impl.doubts


class Drafts:
    def __init__(self, program: Program, typed: bool = False, known: Collection[str] = ()) -> None:
        """With `typed`, also find containers with no `void *` element, although inference needs no spec for them.

        The `known` records are left out, since they are part of a class that has a draft of its own.
        """
        self.code = CodeIndex(program)
        self.escapes = EscapeAnalysis(self.code)
        self.found: list[DraftedContainer] = []
        for elements in (each for each in candidates(self.code, typed) if min(each).record not in known):
            try:
                self._draft(elements)
            except Exception:  # with no draft, its elements are followed like any member, and escape if need be
                if debugging():
                    raise

    def _draft(self, elements: frozenset[Field]) -> None:
        if impl := discover(self.code, self.escapes, elements):
            roles = MemberRoles(self.code, impl)
            drafts = {name: draft(self.code, self.escapes, impl, roles, name) for name in impl.routines}
            claimed = {name for other in self.found if other.is_confident for name in other.impl.functions}
            if shared := sorted(claimed & impl.functions):
                impl.doubts.append(f"it shares '{plain_name(shared[0])}' with another container")
            self.found.append(DraftedContainer(impl, roles, drafts, self.code.uses(impl)))
