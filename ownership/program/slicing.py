"""Find where an object is freed as its base class, which has no virtual destructor, so that its own never runs.

Classes are followed as function pointers are: one set for each register, variable and field.
"""

from collections import defaultdict
from collections.abc import Hashable

from ownership.ir.operations import Assign, Call, FunctionAddress, Load, Local, Operand, Return, Store
from ownership.ir.units import RESULT, Function
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.program.targets import Targets, place_of, places
from ownership.spec.vocabulary import New, Set, Take

_ELSEWHERE = "memory that has no name"


def sliced_objects(program: Program, targets: Targets) -> dict[int, str]:
    """For each such call, by its identity: a class whose objects reach it."""
    layout = program.layout
    exposed = {name for name in layout.records if any(_loses(layout, name, base) for base in layout.lineage(name)[1:])}
    if not exposed:
        return {}
    flow = _Flow(program, targets, exposed)
    return {
        id(call): derived
        for call, holder, base in flow.frees
        for derived in sorted(flow.held[holder], reverse=True)
        if base in layout.lineage(derived)[1:] and _loses(layout, derived, base)
    }


def _loses(layout: Layout, derived: str, base: str) -> bool:
    """Whether destroying an object as its base skips a destructor."""
    if base not in layout.records or layout.records[base].virtual_destructor:
        return False
    skipped = (each for each in layout.lineage(derived) if each not in layout.lineage(base))
    return any(_has_destructor(layout, each) for each in skipped)


def _has_destructor(layout: Layout, name: str) -> bool:
    record = layout.records.get(name)
    if record is None:
        return False
    held = (member.innermost.record for member in record.members.values())
    return record.tidy or layout.is_container(name) or any(_has_destructor(layout, each) for each in held if each)


class _Flow:
    def __init__(self, program: Program, targets: Targets, classes: set[str]) -> None:
        self._program, self._targets, self._classes = program, targets, classes
        self._edges: dict[Hashable, set[Hashable]] = defaultdict(set)
        self._pending: list[tuple[Hashable, str]] = []
        self.held: dict[Hashable, set[str]] = defaultdict(set)
        self.frees: list[tuple[Call, Hashable, str]] = []
        for function in program.functions.values():
            self._scan(function)
        while self._pending:
            holder, name = self._pending.pop()
            if name not in self.held[holder]:
                self.held[holder].add(name)
                self._pending += [(target, name) for target in self._edges[holder]]

    def _scan(self, function: Function) -> None:
        known, name = places(function), function.name

        def memory(address: Operand) -> Hashable:
            place = place_of(address, known)
            named = place and not isinstance(place, Local) and not self._program.layout.is_items(place)
            return place if named else _ELSEWHERE

        for block in function.blocks:
            for operation in block.operations:
                if type(operation) is Assign:
                    self._edges[name, operation.source].add((name, operation.result))
                elif type(operation) is Load and operation.pointer:
                    self._edges[memory(operation.address)].add((name, operation.result))
                elif type(operation) is Store and operation.pointer:
                    self._edges[name, operation.source].add(memory(operation.address))
                elif type(operation) is Call:
                    self._scan_call(function, operation)
            if isinstance(block.terminator, Return):
                self._edges[name, block.terminator.value].add((name, RESULT))

    def _scan_call(self, function: Function, call: Call) -> None:
        result = (function.name, call.result)
        spec = self._program.spec(call.callee.name) if isinstance(call.callee, FunctionAddress) else None
        for effect in (effect for outcome in (spec.outcomes if spec else ()) for effect in outcome.effects):
            made = call.returns.target.record if call.returns.target else ""
            if isinstance(effect, Set) and isinstance(effect.source, New) and made in self._classes:
                self._pending.append((result, made))
            elif isinstance(effect, Take) and effect.shallow and call.arguments and call.arguments[0].type.target:
                self.frees.append(
                    (call, (function.name, call.arguments[0].value), call.arguments[0].type.target.record)
                )
        for name in self._targets.of(function, call.callee, len(call.arguments)):
            if callee := self._program.functions.get(name):
                self._edges[name, RESULT].add(result)
                for argument, parameter in zip(call.arguments, callee.parameters, strict=False):
                    self._edges[function.name, argument.value].add((name, parameter))
