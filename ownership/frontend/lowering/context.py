"""The state that the lowering of one function shares, and the methods through which it recurses."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Printed
from ownership.frontend.libclang.types import SourceType
from ownership.frontend.lowering.builder import Builder
from ownership.frontend.lowering.scopes import Scopes, Variable
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.values import Place, Result, Term
from ownership.ir.operations import Handler, Operand, Operation, Timing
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


class Try(NamedTuple):
    depth: int  # how many scopes stay open in its handlers
    handlers: tuple[Handler, ...]


@dataclass
class CppState:
    this: Term | None = None
    bound: dict[Node, Place] = field(default_factory=dict)  # names that stand for some other place
    captures: dict[str, Term] = field(default_factory=dict)  # the closure, for each name that a lambda captures
    returned: Node | None = None  # the variable that is built in the result's place
    keys: dict[tuple[object, ...], Operand] = field(default_factory=dict)  # what parts of temporaries were made from
    lacking: tuple[Operand, ...] = ()  # the key that a model has just found missing, and so is about to add
    tries: list[Try] = field(default_factory=list)
    caught: list[tuple[str, ...]] = field(default_factory=list)  # the types of each open handler
    propagates: bool = True  # whether an exception can leave the function
    cleanups: dict[tuple[Variable, object], list[Operation]] = field(default_factory=dict)
    cleaning: bool = False  # destructors throw nothing
    modelled: list[Node] = field(default_factory=list)  # the functions whose models are being instantiated
    consumers: list[Callable[[Term], object]] = field(default_factory=list)  # the bodies of the loops over views
    sampled: list[Node] = field(default_factory=list)  # the classes of which a model is copying a sample element
    examined: set[Node] = field(default_factory=set)  # the library objects that the function has asked about
    is_guarded: bool = False  # the call being modelled is on one of those, so it is only a guess that it may throw
    destroyed: set[Node] | None = None  # the variables whose destructors the function calls by hand, once known
    ghosted: set[object] = field(default_factory=set)  # the variables and classes to which `lifetimes` gave a ghost
    final: Exit | None = None  # where `co_return` goes
    timing: Timing = Timing.NOW  # of the calls that are emitted
    depth: int = 0  # of models within models


class Context(ABC):
    returns: SourceType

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
        self.lowered: set[int] = set()  # the tests, calls, `new`s, `delete`s and `throw`s so far, by their identities
        self.in_static_initialiser = False
        self.is_cpp = symbols.tree.is_cpp
        self.cpp = CppState()
        self._labels: dict[int, Label] = {}

    def read(self, root: Node) -> None:
        """Turn to a function, or to one of the variables that a unit's initialiser sets."""
        root.tree.expand(root)
        self.root = root
        self.printed = Printed(root)
        self.returns = root.type.result if root.is_function else root.tree.void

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

    def values(self, nodes: Sequence[Node], lower: Callable[[Node], Operand] | None = None) -> list[Operand]:
        """Operands from left to right, each as it was when it was evaluated."""
        held = [self.builder.hold(node.at, (lower or self.value)(node)) for node in nodes]
        return [operand.release() for operand in reversed(held)][::-1]

    # Constructs nest. `dispatch.py` names the function behind each of these, so that no module imports upward.

    @abstractmethod
    def statement(self, node: Node) -> None: ...
    @abstractmethod
    def value(self, node: Node) -> Operand: ...
    @abstractmethod
    def effect(self, node: Node) -> None: ...
    @abstractmethod
    def place(self, node: Node) -> Place: ...
    @abstractmethod
    def initialise(self, at: Location, target: Place, node: Node) -> None: ...
    @abstractmethod
    def call(self, node: Node, *, into: Term | None = None) -> Term: ...
    @abstractmethod
    def construct(self, at: Location, target: Term, arguments: Sequence[Term]) -> None: ...
    @abstractmethod
    def assign(self, at: Location, target: Term, source: Term) -> None: ...
    @abstractmethod
    def destroy(self, at: Location, target: Term) -> None: ...
    @abstractmethod
    def scalar(self, at: Location, term: Term) -> Operand: ...
    @abstractmethod
    def run_model(
        self, at: Location, this: Term | None, name: str, arguments: Sequence[Term], wanted: Result | None = None
    ) -> Term | None: ...
