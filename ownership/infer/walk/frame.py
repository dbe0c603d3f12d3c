"""What all the paths through one function share."""

from collections.abc import Hashable
from functools import cached_property

from ownership.infer.knowledge import Knowledge
from ownership.infer.structure.inference import FunctionShapes, Site
from ownership.infer.structure.schemes import Instance, instantiate
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.summary import Summary
from ownership.infer.walk.ledger import Ledger
from ownership.infer.walk.observations import Observations
from ownership.infer.walk.values import Index, Origin, Ref, Symbol, Value, symbols_in, visible_name
from ownership.ir.operations import Branch, Global, Local, Member, Operand
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Duty
from ownership.program.layout import Role
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import Share, Signature

Behaviours = tuple[list[tuple[str, Summary]], frozenset[str]]


class Frame:
    def __init__(self, knowledge: Knowledge, own: FunctionShapes) -> None:
        self.knowledge = knowledge
        self.own = own
        self.function, self.flow, self.scheme = own.function, own.flow, own.scheme
        self.program = knowledge.structure.program
        self.contract = self.program.contract(own.function.name)
        self.layout = self.program.layout
        self.shapes = knowledge.structure.shapes
        self.ledger = Ledger()
        self.seen = Observations()
        self.parameters: list[Symbol] = []
        self.result: Symbol | None = None  # where a record that it returns is written
        self.symbols: dict[Hashable, Symbol] = {}
        self.loops: tuple[int, ...] = ()  # around the block being walked
        self.ruled_out: set[int] = set()  # variables that a constraint has already shown to be 0
        self.most_apart = 0  # the least limit on states under which it would have merged none for want of room
        self.undecided: dict[int, Slot] = {}  # the program-wide variables that its constraints mention
        self.reductions: set[Symbol] = set()  # computed numbers that are less than their operand
        self.behaviours: dict[tuple[str, ...], Behaviours] = {}  # of the functions that a call may reach
        self._amounts: dict[int, Linear] = {}  # what it was told of program-wide variables
        self._instances: dict[tuple[Site, str], Instance] = {}
        self._globals: dict[Symbol, Global] = {}
        self._arrays: set[Symbol] = set()
        self._slots: dict[Ref, Slot] = {}

    def instance(self, site: Site, callee: str, signature: Signature) -> Instance:
        if (instance := self._instances.get(key := (site, callee))) is None:
            known = self.own.instances.get(site, {}).get(callee)
            instance = self._instances[key] = known.copy() if known else instantiate(signature, self.shapes)
        return instance

    def variable(self, operand: Local | Global) -> Symbol:
        """The object that is a variable in memory."""
        if operand not in self.symbols:
            if isinstance(operand, Local):
                held = self.function.variables.get(operand.name)
                origin, shape = Origin.STACK, self.own.locals.get(operand.name) or Shape()
            else:
                held = self.program.globals.get(operand.name)
                origin, shape = Origin.STATIC, self.shapes.variable(operand.name, held)
            self.symbols[operand] = Symbol(origin, self.function.at, shape, name=visible_name(operand.name))
            if isinstance(operand, Global):
                self._globals[self.symbols[operand]] = operand
            if held and held.kind is TypeKind.RECORD:
                self.symbols[operand].exact = held.record
            if held and held.kind is TypeKind.ARRAY:
                self._arrays.add(self.symbols[operand])
        return self.symbols[operand]

    def is_own_object(self, symbol: Symbol, *duties: Duty) -> bool:
        """Whether this is the object of a method with one of these duties."""
        return self.function.duty in duties and symbol in self.parameters[:1]

    def is_copy(self, symbol: Symbol) -> bool:
        """Whether this is an object that is passed by value."""
        names = (name for name, each in zip(self.function.parameters, self.parameters, strict=False) if each is symbol)
        return any(name in self.function.variables and self.function.variables[name].copy for name in names)

    def global_of(self, symbol: Symbol) -> Global | None:
        return self._globals.get(symbol)

    def derived(self, operator: str, operands: tuple[Value, ...]) -> Ref:
        """The same operator on the same values gives the same symbol, so two tests of it agree."""
        if (made := self.symbols.get(key := (operator, operands))) is None:
            parts = tuple([symbol for operand in operands for symbol in symbols_in(operand)])
            made = self.symbols[key] = Symbol(Origin.COMPUTED, self.function.at, Shape(), False, operands=parts)
        return Ref(made)

    def slot_at(self, address: Ref) -> Slot:
        return self._slots.get(address) or self._slots.setdefault(address, self._find_slot(address))

    def _find_slot(self, address: Ref) -> Slot:
        if address.indexed:
            return self.slot_at(Ref(address.symbol, address.fields))
        field = address.field
        role = self.layout.role(field) if field else None
        if field and role and role[0] is Role.ELEMENTS:
            holder = self.shape_at(Ref(address.symbol, address.steps[:-1]))
            return self.shapes.contents(holder, field.record)[role[1]]
        return self.shapes.element(self.shape_at(address))

    def shape_at(self, address: Ref) -> Shape:
        shape = address.symbol.shape
        for field in address.fields:
            shape = self.shapes.member(shape, field)
        return shape.find()

    def owns(self, slot: Slot) -> Linear:
        return self._variable(slot, 0)

    def destroys(self, slot: Slot) -> Linear:
        """Whether the destroyer that a container runs on this slot releases it."""
        return self._variable(slot, 1)

    def _variable(self, slot: Slot, offset: int) -> Linear:
        slot = slot.find()
        variable = slot.variable + offset
        if not slot.name:
            return ZERO if variable in self.ruled_out else Linear.of(variable)
        if (amount := self._amounts.get(variable)) is None:
            amount = self._amounts[variable] = self.knowledge.fields.amount(slot, offset)
            if amount.terms:
                self.undecided[variable] = slot
        return amount

    def note_allocation(self, slot: Slot, allocation: Symbol) -> None:
        """Record that an allocated object is put in a slot."""
        self.knowledge.allocations.note(slot, allocation.allocated_at or allocation.at)
        if allocation.family:
            self.knowledge.allocations.families.add(slot, allocation.family)
            self.seen.writes.families.add((slot, allocation.family))

    def share_of(self, amount: Linear) -> Share | None:
        """An amount as a signature would say it, if it can."""
        if amount in (ZERO, ONE):
            return amount == ONE
        return next((name for slot, name in self.scheme.names.items() if self.owns(slot) == amount), None)

    def held_at(self, address: Ref, pointer: bool) -> Linear:
        """How much ownership the memory at `address` has. A plain local has none: the function holds it directly."""
        if self.is_plain_local(address) or ((field := address.field) and self.layout.is_bare_node(field.record)):
            return ZERO
        slot = self.slot_at(address)
        return self.owns(slot) if pointer or slot in self.knowledge.traits.handles else ZERO

    @staticmethod
    def is_plain_local(address: Ref) -> bool:
        return not address.steps and address.symbol.origin is Origin.STACK

    def is_element(self, address: Ref) -> bool:
        """Whether this is one of many places that the model cannot tell apart."""
        return address.indexed or any(map(self.layout.role, address.steps))

    def leaves_to_caller(self, symbol: Symbol) -> bool:
        """Whether this is the next node after a parameter, in a function that frees one node and knows of no list."""
        cell = symbol.address
        if (
            cell is None
            or cell.field is None
            or cell.symbol not in self.parameters
            or not self.layout.is_link(cell.field)
        ):
            return False
        return self.function.name in self.knowledge.structure.graph.called and cell.field.record not in self._linked

    @cached_property
    def _linked(self) -> set[str]:
        """The records whose links the function mentions."""
        members = self.function.every(Member)
        return {member.field.record for member in members if self.layout.is_link(member.field)}

    @cached_property
    def compared(self) -> set[Operand]:
        """What the function's branches compare, before or after the point that the walk has reached."""
        ends = (block.terminator for block in self.function.blocks)
        return {each for end in ends if isinstance(end, Branch) for each in (end.left, end.right)}

    def is_specified(self, container: Symbol) -> bool:
        """Whether an object is a container that has a spec."""
        return not self.program.specs.containers.keys().isdisjoint(container.shape.find().views)

    def may_be_link(self, address: Ref) -> bool:
        return address.field is None or self.layout.is_link(address.field)

    def normal(self, address: Ref) -> Ref:
        """In an array, `*p` is `p[0]`."""
        symbol, steps = address.symbol, address.steps
        if steps and isinstance(last := steps[-1], Field) and self.layout.is_array_of_pointers(last):
            steps = (*steps, Index(0))
            address = Ref(symbol, steps)
        if (steps and type(steps[0]) is Index) or not symbol.shape.is_array:
            return address
        if self.function.duty is not Duty.NONE and symbol in self.parameters[:1]:  # a method has one object
            return address
        if symbol.origin in (Origin.STACK, Origin.STATIC) and symbol not in self._arrays:
            return address
        return Ref(symbol, (Index(0), *steps))
