"""Find the insertions into maps and sets whose keys are plainly all different, and so displace nothing.

A key is traced back through parameters. It is new if it is a constant that is used only once, or comes from a counter.
That is a judgement of intent and no proof, so what rests on it is still reported as an escape.
"""

from collections import Counter, defaultdict
from functools import cache

from msgspec.structs import replace

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Change,
    Compute,
    Items,
    Load,
    Local,
    Member,
    Offset,
    Operand,
    Operation,
    Store,
    operands_of,
    result_of,
)
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import Targets, place_of, places

_DEEPEST = 4
_ONE_TO_ONE = ("+", "-", "*", "<<")

Sources = list[int] | None
"""The constants that a key may be, once for each time. None if it may be anything; a counter adds none."""


def mark_new_keys(program: Program) -> None:
    sites = [
        (function, number, position, operation)
        for function in program.functions.values()
        for number, block in enumerate(function.blocks)
        for position, operation in enumerate(block.operations)
        if type(operation) is Items and operation.change in (Change.LACKS, Change.ENSURE)
    ]
    if not sites:
        return
    keys = _Keys(program)
    for function, number, position, operation in sites:
        found = keys.sources(function, number, operation.operands[0], 0)
        if (found is not None and len(set(found)) == len(found)) or keys.asks_first(function, operation):
            function.blocks[number].operations[position] = replace(operation, new_key=True)


class _Keys:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._callers: dict[str, list[tuple[Function, int, Call]]] = defaultdict(list)
        self._asked: dict[str, set[str]] = defaultdict(set)
        targets = Targets(program)
        for function in program.functions.values():
            for number, block in enumerate(function.blocks):
                for call in [each for each in block.operations if type(each) is Call]:
                    for name in targets.of(function, call.callee, len(call.arguments)):
                        self._callers[name].append((function, number, call))
                        if isinstance(block.terminator, Branch) and block.terminator.left == call.result:
                            self._asked[function.name].add(name)
        self._body = cache(lambda name: _Body(program.functions[name]))

    def asks_first(self, function: Function, insertion: Items) -> bool:
        """Whether the function, or each of its callers, branches on what another function finds in such a container."""

        def asks(name: str) -> bool:
            callees = (each for each in self._asked[name] - {function.name} if each in self._program.functions)
            return any(insertion.element.record in self._body(each).searched for each in callees)

        callers = [caller.name for caller, _, _ in self._callers[function.name]]
        return asks(function.name) or (bool(callers) and all(map(asks, callers)))

    def sources(self, function: Function, block: int, key: Operand, depth: int) -> Sources:
        body = self._body(function.name)
        root = body.root_of(key)
        if isinstance(root, int):
            return [root] * (1 + body.in_loop(block))
        if root is _COUNTER:
            return []
        if root not in function.parameters or depth == _DEEPEST or not self._callers[function.name]:
            return None
        found: list[int] = []
        position = function.parameters.index(str(root))
        for caller, number, call in self._callers[function.name]:
            if position >= len(call.arguments):
                return None
            argument = call.arguments[position]
            given = argument.value if argument.key is None else argument.key
            if (more := self.sources(caller, number, given, depth + 1)) is None:
                return None
            found += more
        return found * (1 + body.in_loop(block))


_COUNTER, _STEP = "a counter", "a step"


def _cycle(trail: tuple[object, ...], start: object) -> str | None:
    """A value that comes from itself counts, if there is arithmetic on the way."""
    return _COUNTER if _STEP in trail[trail.index(start) :] else None


class _Body:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._places = places(function)
        self._flow = Flow(function)
        self._definitions: dict[Operand, list[Operation]] = defaultdict(list)
        self._stored: dict[object, list[Operand]] = defaultdict(list)
        self.searched: set[str] = set()  # the element types that it looks a key up among, and adds none to
        changes: Counter[str] = Counter()
        for operation in (each for block in function.blocks for each in block.operations):
            if result := result_of(operation):
                self._definitions[result].append(operation)
            if isinstance(operation, Store) and (place := place_of(operation.address, self._places)):
                self._stored[place].append(operation.source)
            elif isinstance(operation, Items) and operation.change is Change.FIND:
                self.searched.add(operation.element.record)
            elif isinstance(operation, Items) and operation.change in (Change.LACKS, Change.ENSURE):
                changes[operation.element.record] += 1
        self.searched -= changes.keys()

    def in_loop(self, block: int) -> bool:
        return bool(self._flow.loops_of[block])

    def root_of(self, value: Operand, seen: tuple[object, ...] = ()) -> Operand | None:
        """The constant, parameter or counter that a value follows one to one."""
        if value in seen:
            return _cycle(seen, value)
        definitions = self._definitions.get(value, [])
        if not definitions:
            return value if isinstance(value, int) or value in self._function.parameters else self._content(value, seen)
        roots = [self._root_of_result(each, (*seen, value)) for each in definitions]
        return _COUNTER if _COUNTER in roots else roots[0] if len(roots) == 1 else None

    def _root_of_result(self, operation: Operation, seen: tuple[object, ...]) -> Operand | None:
        match operation:
            case Assign():
                return self.root_of(operation.source, seen)
            case Compute(operator=symbol, operands=(left, right)) if symbol in _ONE_TO_ONE:
                varying = [each for each in (left, right) if not isinstance(each, int)]
                return self.root_of(varying[0], (*seen, _STEP)) if len(varying) == 1 else None
            case Load():
                return self._content(operation.address, seen)
            case Member():  # part of a key that is passed in, such as its `id`
                return self._identity(operation.base, seen)
            case Offset():  # each turn of a loop takes the next of a table
                return _COUNTER if self._is_table(operation.base) else None
        return None

    def _content(self, address: Operand, seen: tuple[object, ...]) -> Operand | None:
        place = place_of(address, self._places)
        if place is None:
            return self.root_of(address, seen) if address in self._definitions else None
        if place in seen:
            return _cycle(seen, place)
        roots = [self.root_of(each, (*seen, place)) for each in self._stored[place]]
        if _COUNTER in roots:
            return _COUNTER
        if not roots and address in self._definitions:
            return self.root_of(address, seen)
        return roots[0] if len(roots) == 1 else None

    def _identity(self, holder: Operand, seen: tuple[object, ...]) -> Operand | None:
        return _COUNTER if self.root_of(holder, seen) is _COUNTER else None

    def _is_table(self, base: Operand, depth: int = 0) -> bool:
        """Whether this points into a constant array or a list in braces."""
        if isinstance(base, Local):
            held = self._function.variables[base.name]
            return held.innermost.const or base.name.startswith("%")
        sources = (
            operands_of(each)[0]
            for each in self._definitions.get(base, [])
            if isinstance(each, (Assign, Member, Offset))
        )
        return depth < _DEEPEST * 2 and any(each is not None and self._is_table(each, depth + 1) for each in sources)
