"""Induction variables: each number and address in a function, as a linear sum of atoms.

An *atom* is a value that is not split further, such as a parameter, the address of a member or the content of a cell.
Equal expressions are one atom. A *place* is a register's name, or the address of a cell that the function stores to.
Aliases are ignored, so this describes what the code spells out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from ownership.ir import operations as ir
from ownership.ir.flow import Flow
from ownership.ir.types import SIZE
from ownership.ir.units import Function
from ownership.solver.linear import ZERO, Linear

Place = str | Linear
Step = ir.Operation | ir.Terminator


class Form(Enum):
    INPUT = auto()  # a parameter, or the address of a variable
    MEMBER = auto()
    LOAD = auto()
    OPERATOR = auto()
    POSITION = auto()  # of a key in a modelled container
    WITHIN = auto()  # whether an element is at a position
    RESULT = auto()  # of a call, or of another operation that is not looked into
    JOIN = auto()  # what a place holds where paths meet, as at the head of a loop


class Atom(NamedTuple):
    form: Form
    name: Hashable  # the operand, field, operator or operation. For a join, its block and its place.
    parts: tuple[Linear, ...] = ()


class Variable(NamedTuple):
    """A place that a loop changes."""

    start: Linear
    next: Linear | None  # its value in the next iteration, if all paths agree on that
    step: int | None  # the constant by which it changes, if there is one


class Induction:
    def __init__(self, function: Function, flow: Flow) -> None:
        self._function, self._flow = function, flow
        self.atoms: list[Atom] = []  # a `Linear`'s variables are positions in this list
        self._numbers: dict[Atom, int] = {}
        self.operands: dict[int, tuple[Linear, ...]] = {}  # by the identity of each step, as `operands_of` lists them
        self.block_of: dict[int, int] = {}  # likewise
        self.bases: set[int] = set()  # the atoms that are indexed, and so are arrays
        self._changed: dict[int, dict[Place, None]] = defaultdict(dict)  # by the head of each loop
        self._entries: dict[int, dict[Place, Linear]] = {}  # likewise, what is known before its first iteration
        self._starts: dict[int, tuple[Linear]] = {}  # by the atom of each variable of a loop
        self._sizes: dict[Linear, None] = {}  # the addresses of the sizes of modelled containers
        self._exits: dict[int, dict[Place, Linear]] = {}  # by block
        for _ in range(2):  # the first pass finds what each loop changes
            self._exits.clear()
            for block in flow.order:
                self._visit(block)

    def atom(self, form: Form, name: Hashable, *parts: Linear) -> Linear:
        atom = Atom(form, name, parts)
        if atom not in self._numbers:
            self._numbers[atom] = len(self.atoms)
            self.atoms.append(atom)
        return Linear.of(self._numbers[atom])

    def sole_atom(self, value: Linear) -> Atom | None:
        """The atom that a value is, with nothing added."""
        return self.atoms[value.terms[0][0]] if value.terms and value == Linear.of(value.terms[0][0]) else None

    def within(self, value: Linear) -> Iterator[Linear]:
        """A value and all that it is computed from, outermost first. A loop's variable comes from its start."""
        pending, seen = [value], {value}
        for part in pending:
            yield part
            inner = (each for number, _ in part.terms for each in self._starts.get(number, self.atoms[number].parts))
            pending += (more := [each for each in dict.fromkeys(inner) if each not in seen])
            seen.update(more)

    def on_entry(self, head: int, place: Place) -> Linear:
        """What a place holds before a loop."""
        return self._read(self._entries[head], place)

    def changes(self, head: int, place: Place) -> bool:
        return place in self._changed[head]

    def variables(self, head: int) -> dict[int, Variable]:
        """The places that a loop changes, by the atom for what each holds as an iteration begins."""
        latches = [block for block in self._flow.predecessors[head] if head in self._flow.loops_of[block]]
        found = {}
        for place in self._changed[head]:
            current = self.atom(Form.JOIN, (head, place))
            values = {self._read(self._exits[block], place) for block in latches}
            following = values.pop() if len(values) == 1 else None
            step = change.constant if following and not (change := following.minus(current)).terms else None
            found[current.terms[0][0]] = Variable(self.on_entry(head, place), following, step)
        return found

    def _read(self, known: dict[Place, Linear], place: Place) -> Linear:
        if place in known:
            return known[place]
        return self.atom(Form.INPUT, place) if isinstance(place, str) else self.atom(Form.LOAD, None, place)

    def _value(self, known: dict[Place, Linear], operand: ir.Operand | None) -> Linear:
        if isinstance(operand, int):
            return Linear(_signed(operand))
        return self._read(known, operand) if isinstance(operand, str) else self.atom(Form.INPUT, operand)

    def _visit(self, block: int) -> None:
        known, code = self._joined(block), self._function.blocks[block]
        if block in self._flow.loop_end:
            self._entries[block] = known.copy()
            for place in self._changed[block]:
                known[place] = self.atom(Form.JOIN, (block, place))
                self._starts[known[place].terms[0][0]] = (self.on_entry(block, place),)
        loops = self._flow.loops_of[block]
        for step in (*code.operations, code.terminator):
            self.operands[id(step)] = tuple(self._value(known, operand) for operand in ir.operands_of(step))
            self.block_of[id(step)] = block
            if type(step) is ir.Call:
                self._forget_passed(known, step, loops)
            if write := self._write(known, step):
                known[write[0]] = write[1]
                for head in loops:
                    if not isinstance(write[0], str) or write[0] in self._flow.live[head]:
                        self._changed[head][write[0]] = None
        self._exits[block] = known

    def _joined(self, block: int) -> dict[Place, Linear]:
        """What is known as a block begins, leaving out the edges that go back to it."""
        sources = [self._exits[source] for source in self._flow.predecessors[block] if source in self._exits]
        live, known = self._flow.live[block], {}
        for place in dict.fromkeys(place for source in sources for place in source):
            if not isinstance(place, str) or place in live:
                values = {self._read(source, place) for source in sources}
                known[place] = values.pop() if len(values) == 1 else self.atom(Form.JOIN, (block, place, None))
        return known

    def _write(self, known: dict[Place, Linear], step: Step) -> tuple[Place, Linear] | None:
        """The place that a step sets, with its new value. Elements of arrays are not remembered."""
        values = self.operands[id(step)]
        match step:
            case ir.Store():
                return (values[0], values[1]) if self.sole_atom(values[0]) else None
            case ir.Assign():
                return step.result, values[0]
            case ir.Load():
                return step.result, self._read(known, values[0])
            case ir.Member():
                address = self.atom(Form.MEMBER, step.field, values[0])
                if step.field.name == SIZE:
                    self._sizes[address] = None
                return step.result, address
            case ir.Offset():
                self.bases.update(number for number, _ in values[0].terms if len(values[0].terms) == 1)
                return step.result, values[0].plus(values[1])
            case ir.Compute(operator="+") if len(values) == 2:
                return step.result, values[0].plus(values[1])
            case ir.Compute(operator="-" | "distance"):
                return step.result, (values[0] if len(values) == 2 else ZERO).minus(values[-1])
            case ir.Compute() if values:
                return step.result, self.atom(Form.OPERATOR, step.operator, *values)
            case ir.Items(change=ir.Change.FIND | ir.Change.ENSURE) if step.result:
                return step.result, self.atom(Form.POSITION, None, *values)
            case ir.Items(change=ir.Change.WITHIN) if step.result:
                return step.result, self.atom(Form.WITHIN, None, *values)
            case ir.Compute() | ir.Call() | ir.Items() | ir.Opaque() if step.result:
                return step.result, self.atom(Form.RESULT, id(step), *values)
        return None

    def _forget_passed(self, known: dict[Place, Linear], call: ir.Call, loops: tuple[int, ...]) -> None:
        """Forget the cells of the objects that a callee may change, other than those that a loop counts in.

        A container's size becomes a new atom. Any other cell is taken to give the same atom whenever it is loaded.
        """
        writable = (each.value for each in call.arguments if not (each.type.target and each.type.target.const))
        passed = {self.holder(self._value(known, value)) for value in writable}
        for place in [*self._sizes, *(place for place in known if not isinstance(place, str))]:
            if self.holder(place) in passed and not any(self.changes(head, place) for head in loops):
                known.pop(place, None)
                if place in self._sizes and not loops:
                    known[place] = self.atom(Form.RESULT, id(call), place)

    def holder(self, address: Linear) -> Linear:
        """The address of the outermost record around a member."""
        while (atom := self.sole_atom(address)) and atom.form is Form.MEMBER:
            address = atom.parts[0]
        return address


def _signed(number: int) -> int:
    """Read `(size_t)-1` and the like as negative."""
    return next((number - limit for limit in (1 << 64, 1 << 32) if 0 < limit - number <= 1 << 8), number)
