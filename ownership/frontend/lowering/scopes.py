"""Which variables are alive, and what happens on each way out of their scope."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ownership.frontend.lowering.builder import Builder
from ownership.ir.operations import End, Local
from ownership.ir.types import Location, Type


@dataclass(eq=False)
class Variable:
    name: str
    in_memory: bool = False
    finalise: Callable[[Location], object] | None = None  # emits the call that runs when its life ends
    abandon: Callable[[Location], object] | None = None  # runs instead, if an exception ends it


@dataclass
class Scope:
    variables: list[Variable]
    is_block: bool  # else it is a full expression, and holds only temporaries


class Scopes:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._open: list[Scope] = []
        self._uses: Counter[str] = Counter()
        self.types: dict[str, Type] = {}
        self.declared: dict[str, Location] = {}

    @property
    def depth(self) -> int:
        return len(self._open)

    def alive(self, since: int = 0) -> list[Variable]:
        """The variables of the scopes at this depth and deeper, oldest first."""
        return [variable for scope in self._open[since:] for variable in scope.variables]

    def open(self, *, block: bool) -> None:
        self._open.append(Scope([], block))

    def abandon(self) -> list[Variable]:
        """Close the innermost scope, leaving it to the caller to end its variables."""
        return self._open.pop().variables

    def close(self, at: Location) -> None:
        self.end(at, self.abandon())

    @contextmanager
    def outside(self, depth: int) -> Iterator[None]:
        """Set aside the scopes at this depth and deeper, so that new temporaries outlive them."""
        inner, self._open = self._open[depth:], self._open[:depth]
        yield
        self._open += inner

    def declare(self, name: str, type_: Type, *, in_memory: bool, at: Location | None = None) -> Variable:
        self._uses[name] += 1
        unique = name if self._uses[name] == 1 else f"{name}@{self._uses[name]}"
        if at:
            self.declared[unique] = at
        return self._add(Variable(unique, in_memory), type_, block=True)

    def temporary(self, type_: Type, *, block: bool = False) -> Local:
        """Memory that lasts to the end of the full expression, or of the block."""
        return Local(self._add(Variable(self._builder.temporary(), in_memory=True), type_, block=block).name)

    def defer(self, *, block: bool) -> Variable:
        """A place among the variables for something to run in their order, with no variable behind it."""
        self._innermost(block).variables.append(variable := Variable(""))
        return variable

    def finalise_with(self, temporary: Local, finalise: Callable[[Location], object]) -> None:
        next(each for each in reversed(self.alive()) if each.name == temporary.name).finalise = finalise

    def _innermost(self, block: bool) -> Scope:
        return next(scope for scope in reversed(self._open) if scope.is_block or not block)

    def _add(self, variable: Variable, type_: Type, *, block: bool) -> Variable:
        self.types[variable.name] = type_
        self._innermost(block).variables.append(variable)
        return variable

    def finalise(self, at: Location, variables: Iterable[Variable]) -> None:
        for variable in reversed(list(variables)):
            if variable.finalise:
                variable.finalise(at)

    def end(self, at: Location, variables: list[Variable]) -> None:
        self.finalise(at, variables)
        if names := tuple(variable.name for variable in variables if variable.name):
            self._builder.emit(End(at, names))
