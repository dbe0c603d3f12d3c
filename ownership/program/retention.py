"""What a function may do that its signature need not show. These err on the side of "it may"."""

from collections.abc import Callable, Iterator

from ownership.ir.operations import (
    Assign,
    Call,
    Compute,
    Global,
    Items,
    Member,
    Offset,
    Operand,
    Operation,
    Return,
    Store,
    operands_of,
)
from ownership.ir.types import TypeKind
from ownership.ir.units import Function
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.spec.vocabulary import RETURN, Escape, Give, Path, Set, Signature, Take


class Retention:
    def __init__(self, program: Program, graph: CallGraph, consult: Callable[[str], object] = str) -> None:
        """`consult` is told of each body that an answer of `may_keep` rests on."""
        self._consult = consult
        self._program = program
        self._graph = graph

    def may_keep(self, name: str, position: int, or_release: bool = False) -> bool:
        """Whether an argument may be stored or returned. A place that is not known to own may own all the same."""
        pending = [(name, position)]
        for each, place in pending:
            self._consult(each)
            function = self._program.functions[each]
            if place >= len(function.parameters):
                return True
            aliases = _aliases(function, function.parameters[place])
            if any(isinstance(end := block.terminator, Return) and end.value in aliases for block in function.blocks):
                return True
            for operation in _operations(function):
                if isinstance(operation, Store) and operation.source in aliases:
                    return True
                if isinstance(operation, Items) and not aliases.isdisjoint(operands_of(operation)):
                    return True
                for callee, index in self._recipients(function, operation, aliases):
                    if spec := self._program.spec(callee):
                        if keeps(spec, index, or_release):
                            return True
                    elif callee not in self._program.functions:
                        return True
                    elif (callee, index) not in pending:
                        pending.append((callee, index))
        return False

    def may_take(self, name: str, position: int) -> bool:
        """Whether any function may store, return or release an argument, as opposed to only looking at it."""
        if spec := self._program.spec(name):
            return keeps(spec, position, or_release=True)
        return name not in self._program.functions or self.may_keep(name, position, or_release=True)

    def may_unlink(self, name: str) -> bool:
        """Whether it writes anything that a container may be made of, or has a container's spec do so."""
        written = self._graph.footprints.writes(name)
        specs = filter(None, map(self._program.spec, self._reached(name)[1:]))
        effects = (effect for spec in specs for outcome in spec.outcomes for effect in outcome.effects)
        return not all(map(self._is_text, written)) or any(
            isinstance(each, Set) and each.target.steps for each in effects
        )

    def calls_unknown(self, name: str) -> bool:
        return any(each not in self._graph.callees and not self._program.spec(each) for each in self._reached(name))

    def is_recursive(self, name: str) -> bool:
        return any(name in self._graph.callees.get(each, ()) for each in self._reached(name))

    def _is_text(self, place: object) -> bool:
        held = self._program.globals.get(place.name) if isinstance(place, Global) else None
        return held is not None and held.kind is TypeKind.ARRAY and held.innermost.kind is TypeKind.NUMBER

    def _reached(self, name: str) -> list[str]:
        """A function and all that it calls, up to the specs. An unknown function has no name."""
        found = {name: None}
        pending = [name]
        while pending:
            function = self._program.functions[pending.pop()]
            calls = (each for each in _operations(function) if isinstance(each, Call))
            for callee in (each for call in calls for each in self._callees(function, call) if each not in found):
                found[callee] = None
                pending += [callee] if callee in self._program.functions and not self._program.spec(callee) else []
        return list(found)

    def _callees(self, function: Function, call: Call) -> list[str]:
        return self._graph.targets.of(function, call.callee, len(call.arguments)) or [""]

    def _recipients(self, function: Function, call: Operation, aliases: set[Operand]) -> Iterator[tuple[str, int]]:
        if isinstance(call, Call):
            positions = [index for index, argument in enumerate(call.arguments) if argument.value in aliases]
            yield from ((callee, index) for index in positions for callee in self._callees(function, call))


def _operations(function: Function) -> Iterator[Operation]:
    return (operation for block in function.blocks for operation in block.operations)


def _aliases(function: Function, register: str) -> set[Operand]:
    """The registers that may point into the same block, on any path."""
    aliases: set[Operand] = {register}
    moves = [each for each in _operations(function) if isinstance(each, (Assign, Member, Offset, Compute))]
    while more := {each.result for each in moves if not aliases.isdisjoint(operands_of(each))} - aliases:
        aliases |= more
    return aliases


def keeps(spec: Signature, position: int, or_release: bool, or_return: bool = True) -> bool:
    """Whether a spec stores or shares an argument. It may also count if that is released, or is the result."""
    effects = [effect for outcome in spec.outcomes for effect in outcome.effects]
    targets = (each.target for each in effects if isinstance(each, Set) and each.source == Path(position))
    stored = any(or_return or target != Path(RETURN) for target in targets)
    shares = [each.share for each in effects if isinstance(each, Take | Give) and each.path == Path(position)]
    shared = any(or_release or share is not True for share in shares)
    return (
        stored
        or shared
        or Escape(Path(position)) in effects
        or (spec.rest_escapes and position >= len(spec.parameters))
    )
