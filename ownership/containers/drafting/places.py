"""Which element a method of a container class works on, as a position in the language of models."""

from collections import Counter
from functools import cached_property

from ownership.containers.code_index import CodeIndex, base_type, is_double_pointer, is_iterator, method_name
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.implementation import Implementation
from ownership.containers.tracing.facts import Event, FunctionTrace
from ownership.containers.tracing.values import Cell, Element, Input, Interior, Position
from ownership.ir.flow import Flow
from ownership.ir.operations import Member
from ownership.ir.types import Field, Type, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.program.hierarchy import class_of
from ownership.spec.names import TYPE_KEYWORDS

FIRST, LAST, END, ANY = "&items[0]", "items.end() - 1", "items.end()", "&items[?]"
_RESERVED = TYPE_KEYWORDS | {"items", "place", "taken", "each", "self", "this", "auto", "in"}


def element_at(place: str) -> str:
    return place[1:] if place.startswith("&") else f"*({place})" if " " in place else f"*{place}"


def element_type(code: CodeIndex, impl: Implementation) -> Type:
    held = code.type_of(min(impl.element_fields))
    return held.target if is_double_pointer(held) and held.target else held.innermost


def node_at(code: CodeIndex, impl: Implementation, field: Field | None) -> str:
    """The position of the node that a member points to."""
    if field is None or base_type(code.type_of(field)).record not in impl.nodes:
        return ANY
    alike = [each for each in code.members_reaching(field.record, impl.nodes) if code.type_of(each).is_data_pointer]
    if field not in alike or len(alike) > 2 or is_double_pointer(code.type_of(field)):
        return ANY
    if field.record not in impl.nodes:
        return FIRST if field == alike[0] else LAST
    # The link that leads forward is the one that the container's own loops use most.
    functions = [(function, Flow(function)) for function in map(code.functions.__getitem__, sorted(impl.functions))]
    blocks = (block for each, flow in functions for number, block in enumerate(each.blocks) if flow.loops_of[number])
    uses = Counter(each.field for block in blocks for each in block.operations if isinstance(each, Member))
    return "this + 1" if field == max(alike, key=uses.__getitem__) else "this - 1"


class Places:
    def __init__(
        self, code: CodeIndex, impl: Implementation, roles: MemberRoles, function: Function, trace: FunctionTrace
    ) -> None:
        self._code, self._impl, self._roles, self._function, self._trace = code, impl, roles, function, trace
        self.element = element_type(code, impl)
        self.method = method_name(function.name)
        self.names = [_name(name, position) for position, name in enumerate(function.parameters)]
        types = list(enumerate(function.parameter_types))[1:]
        self.outputs = {fact.detail[0] for fact in trace.of(Event.OUTPUT) if isinstance(fact.detail, tuple)}
        self.cursors = [position for position, type_ in types if self._is_cursor(type_, position)]
        numbers = (position for position, type_ in types if type_.kind is TypeKind.NUMBER)
        self.numbers = [each for each in numbers if not function.parameter_types[each].spelling.endswith("bool")]

    def _is_cursor(self, type_: Type, position: int) -> bool:
        if is_iterator(type_):
            return position not in self.outputs and base_type(type_).record == base_type(self.element).record
        return type_.target is not None and type_.target.record in self._impl.nodes | self._impl.iterators

    @cached_property
    def index(self) -> int | None:
        """The parameter that says which element is meant. A number that is compared with the entries is a key."""
        return self.numbers[0] if len(self.numbers) == 1 and not self._trace.of(Event.MATCH) else None

    def chosen(self) -> str:
        """The position that the caller gives."""
        if class_of(self._function) in self._impl.nodes:
            return "this"
        if self.cursors:
            return self.names[self.cursors[-1]]
        return ANY if self.index is None else f"&items[{self.names[self.index]}]"

    def _spelled(self, position: Position | None) -> str | None:
        match position:
            case Position(None, 0):
                return FIRST
            case Position(Field() as counter, 0 | -1 as step) if counter in self._roles.sizes:
                return LAST if step or self._shrinks() else END
            case Position(Input(parameter), 0):
                return self.names[parameter] if parameter in self.cursors else f"&items[{self.names[parameter]}]"
        return None

    def _shrinks(self) -> bool:
        return any(fact.field in self._roles.sizes and fact.detail == -1 for fact in self._trace.of(Event.STEP))

    def handed_out(self) -> str:
        """The position of the element, or of the cell, that the method returns."""
        results = (path.result for path in self._trace.paths)
        cells = (result.cell if isinstance(result, Element) else result for result in results)
        spelled = {self._spelled(cell.position) for cell in cells if isinstance(cell, Cell)}
        if self.cursors and (self._trace.of(Event.STEP) or self._trace.of(Event.ASSIGN)):
            return ANY  # the elements have moved
        return (spelled.pop() if len(spelled) == 1 else None) or self.chosen()

    def removed(self) -> str:
        if (place := self.chosen()) != ANY or (place := self.handed_out()) != ANY:
            return place
        is_popped = self._shrinks() and not self._impl.nodes and len(self._function.parameters) == 1
        moves = any(isinstance(fact.detail, Element) for fact in self._trace.of(Event.STORE))
        is_array = is_double_pointer(self._code.type_of(min(self._impl.element_fields)))
        return LAST if is_popped and is_array and not moves and self._roles.counters == self._roles.sizes else ANY

    def replaced(self) -> bool:
        """Whether an element is stored in a place that the caller gives, and not under a key."""
        return self.chosen() != ANY and not self._trace.of(Event.STEP)

    def appends(self) -> bool:
        moves = any(isinstance(fact.detail, Element) and fact.root >= 0 for fact in self._trace.of(Event.STORE))
        is_array = is_double_pointer(self._code.type_of(min(self._impl.element_fields)))
        return is_array and bool(self._roles.sizes) and len(self._function.parameters) == 2 and not moves

    def returned_iterator(self) -> str:
        """The language gives `begin` and `end` their meanings, as it does in a range-based `for`."""
        return {"begin": FIRST, "cbegin": FIRST, "end": END, "cend": END}.get(self.method, ANY)

    def returned_node(self) -> str:
        origins = {path.result.origin for path in self._trace.paths if isinstance(path.result, Interior)}
        is_member = len(origins) == 1 and len(self._function.parameters) == 1
        return node_at(self._code, self._impl, origins.pop()) if is_member else ANY


def _name(register: str, position: int) -> str:
    name = plain_name(register)
    return f"argument{position}" if not name.isidentifier() else f"{name}_" if name in _RESERVED else name
