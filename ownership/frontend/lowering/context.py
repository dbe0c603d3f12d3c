"""The state that the lowering of one function shares."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Printed
from ownership.frontend.lowering.builder import Builder
from ownership.frontend.lowering.scopes import Scopes, Variable
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.types import Location


class Exit(NamedTuple):
    """Where `break` or `continue` goes, and how many scopes stay open there."""

    block: int
    depth: int


@dataclass
class Label:
    block: int
    alive: list[Variable] = field(default_factory=list)


class Goto(NamedTuple):
    """A jump that is finished last, when it is known which variables are alive at its label."""

    at: Location
    block: int
    alive: list[Variable]
    label: Label


class Context:
    def __init__(self, symbols: Symbols, at: Location) -> None:
        self.symbols = symbols
        self.types = symbols.types
        self.builder = Builder(at)
        self.scopes = Scopes(self.builder)
        self.variables: dict[Node, Variable] = {}
        self.addressed: set[Node] = set()  # the variables whose address is taken
        self.addressed_labels: list[Node] = []  # where a computed goto may lead
        self.dispatch: Label | None = None  # where every computed goto leads first
        self.breaks: list[Exit] = []
        self.continues: list[Exit] = []
        self.cases: list[list[tuple[Node, int]]] = []  # for each open switch, its labels and their blocks
        self.gotos: list[Goto] = []
        self._labels: dict[int, Label] = {}

    def read(self, root: Node) -> None:
        """Turn to a function, or to one of the variables that a unit's initialiser sets."""
        root.tree.expand(root)
        self.root = root
        self.printed = Printed(root)

    def label(self, statement: Node) -> Label:
        # Names will not do, since `__label__` lets them repeat.
        identity = statement.cursor.statement
        if identity not in self._labels:
            self._labels[identity] = Label(self.builder.new_block())
        return self._labels[identity]

    def unwrap(self, node: Node) -> Node:
        """The expression inside any parentheses and choices that are made at compile time."""
        while True:
            if node.kind is Kind.PARENTHESES or (node.kind is Kind.UNARY and node.operator == "extension"):
                node = node.children[0]
            elif node.kind is Kind.CHOOSE:
                node = node.children[1 if node.children[0].constant else 2]
            elif node.kind is Kind.GENERIC:
                node = self.printed.generic_choice(node)
            else:
                return node

    def uncast(self, node: Node) -> Node:
        """The expression inside any casts as well."""
        while (node := self.unwrap(node)).kind in (Kind.IMPLICIT_CAST, Kind.CAST):
            node = node.children[-1]
        return node
