"""The frame: what all the paths through one function share. What differs between paths is in `state`.

A *specified* container's members have roles, such as being an element or pointing to an array of them. A *link* is a
member that points to its own kind of record, like `next`. A *bare node* is a record of nothing but links, embedded in
the objects that it chains. A function's *duty* says what it does to its first argument, such as construct it; a plain
function has none. Its *scheme* is the shapes of its parameters and result, with a type variable for each slot that a
caller can see. A shape's *views* are the things that it is used as, such as an array or a named container.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property

from ownership.infer.knowledge import Knowledge
from ownership.infer.structure.inference import CallSite, FunctionShapes
from ownership.infer.structure.schemes import Instance, instantiate
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.summary import Summary
from ownership.infer.walk.ledger import Ledger
from ownership.infer.walk.observations import Observations
from ownership.infer.walk.values import Index, Origin, Ref, Symbol, Value, symbols_in, visible_name
from ownership.ir.operations import Assign, Branch, Global, Local, Member, Operand, Operation, Store
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Duty
from ownership.program.layout import Role
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import Share, Signature
from ownership.symbolic.induction import Induction

Behaviours = tuple[list[tuple[str, Summary]], frozenset[str]]
"""One name and summary for each distinct behaviour among a call's targets, and the records that any frees."""


class Frame:
    def __init__(self, knowledge: Knowledge, function_shapes: FunctionShapes) -> None:
        self.knowledge = knowledge
        self.function_shapes = function_shapes
        self.function, self.flow, self.scheme = function_shapes.function, function_shapes.flow, function_shapes.scheme
        self.program = knowledge.structure.program
        self.contract = self.program.contract(function_shapes.function.name)
        self.layout = self.program.layout
        self.shapes = knowledge.structure.shapes
        self.has_callers = self.function.name in knowledge.structure.graph.called
        self.ledger = Ledger()
        self.seen = Observations()  # what the function does on any path, for its signature and its warnings
        self.parameters: list[Symbol] = []
        self.result: Symbol | None = None  # the memory of the result, if the function returns a record
        self.symbols: dict[Hashable, Symbol] = {}  # by how each came to be, so that all paths use the same symbol
        self.loops: tuple[int, ...] = ()  # the heads of the loops around the block being walked, outermost first
        self.operation: Operation | None = None  # the one being walked
        self.ruled_out: set[int] = set()  # variables that a constraint has already shown to be 0
        self.states_needed = 0  # the most states at a join, which tells whether a lower limit gives the same walk
        self.undecided: dict[int, Slot] = {}  # the program-wide variables that its constraints mention
        self.reductions: set[Symbol] = set()  # numbers like `size - n`, by which a `resize` is seen to shrink
        self.masks: dict[Symbol, tuple[Symbol, int]] = {}  # the operands of each number like `flags & 4`
        self.texts: dict[Symbol, tuple[Ref, int]] = {}  # for a result like `strcmp`'s, the text and the literal
        self.floating: set[Symbol] = set()  # the new objects of floating families
        self.sunk: set[Symbol] = set()  # the borrowed objects that have replaced them
        self.vacated: set[str | None] = set()  # the families of which it may have released a standard handle
        self.behaviours: dict[tuple[str, ...], Behaviours] = {}  # of the functions that a call may reach
        self._amounts: dict[int, Linear] = {}  # a cache of `FieldOwnership.amount`
        self._instances: dict[tuple[CallSite, str], Instance] = {}
        self._globals: dict[Symbol, Global] = {}
        self._arrays: set[Symbol] = set()
        self._slots: dict[Ref, Slot] = {}

    def instance(self, site: CallSite, callee: str, signature: Signature) -> Instance:
        """The shapes and slots that a callee's type variables stand for at one call."""
        if (instance := self._instances.get(key := (site, callee))) is None:
            known = self.function_shapes.instances.get(site, {}).get(callee)
            instance = self._instances[key] = known.copy() if known else instantiate(signature, self.shapes)
        return instance

    def variable(self, operand: Local | Global) -> Symbol:
        """The symbol for the memory of a global, or of a local whose address is taken."""
        if operand not in self.symbols:
            if isinstance(operand, Local):
                type_ = self.function.variables.get(operand.name)
                origin, shape = Origin.STACK, self.function_shapes.locals.get(operand.name) or Shape()
            else:
                type_ = self.program.globals.get(operand.name)
                origin, shape = Origin.STATIC, self.shapes.variable(operand.name, type_)
            self.symbols[operand] = Symbol(origin, self.function.at, shape, name=visible_name(operand.name))
            if isinstance(operand, Global):
                self._globals[self.symbols[operand]] = operand
            if type_ and type_.kind is TypeKind.RECORD:
                self.symbols[operand].exact_record = type_.record
            if type_ and type_.kind is TypeKind.ARRAY:
                self._arrays.add(self.symbols[operand])
        return self.symbols[operand]

    def is_this(self, symbol: Symbol, *duties: Duty) -> bool:
        """Whether `symbol` is the `this` of the function, and the function has one of these duties."""
        return self.function.duty in duties and symbol in self.parameters[:1]

    def is_passed_by_value(self, symbol: Symbol) -> bool:
        """Whether `symbol` is a parameter that points to a copy which the caller made of an object."""
        pairs = zip(self.function.parameters, self.parameters, strict=False)
        names = (name for name, parameter in pairs if parameter is symbol)
        return any(name in self.function.variables and self.function.variables[name].copy for name in names)

    def global_of(self, symbol: Symbol) -> Global | None:
        return self._globals.get(symbol)

    def derived(self, operator: str, operands: tuple[Value, ...]) -> Ref:
        """The symbol for an expression. Equal expressions get the same symbol, so two tests of one agree."""
        if (result := self.symbols.get(key := (operator, operands))) is None:
            parts = tuple([symbol for operand in operands for symbol in symbols_in(operand)])
            result = Symbol(Origin.COMPUTED, self.function.at, Shape(), pointer=False, operands=parts)
            self.symbols[key] = result
        return Ref(result)

    def slot_at(self, address: Ref) -> Slot:
        return self._slots.get(address) or self._slots.setdefault(address, self._find_slot(address))

    def _find_slot(self, address: Ref) -> Slot:
        if address.indexed:
            return self.slot_at(Ref(address.symbol, address.fields))
        field = address.field
        role = self.layout.role(field) if field else None
        if field and role and role[0] is Role.ELEMENTS:  # `role[1]` is the position of their type variable
            holder = self.shape_at(Ref(address.symbol, address.steps[:-1]))
            return self.shapes.contents(holder, field.record)[role[1]]
        return self.shapes.element(self.shape_at(address))

    def shape_at(self, address: Ref) -> Shape:
        shape = address.symbol.shape
        for field in address.fields:
            shape = self.shapes.member(shape, field)
        return shape.find()

    def owns(self, slot: Slot) -> Linear:
        """Whether the pointers in a slot own: a constant if that is settled, and else the slot's variable."""
        return self._variable(slot, 0)

    def destroys(self, slot: Slot) -> Linear:
        """Whether the destroyer that a container runs on this slot releases it."""
        return self._variable(slot, 1)

    def _variable(self, slot: Slot, offset: int) -> Linear:
        """A slot's first variable (`offset` 0, for `owns`) or its second (1, for `destroys`), or its known value."""
        slot = slot.find()
        variable = slot.variable + offset
        if not slot.name:  # only program-wide slots have names, and only they are decided outside this function
            return ZERO if variable in self.ruled_out else Linear.of(variable)
        if (amount := self._amounts.get(variable)) is None:
            amount = self._amounts[variable] = self.knowledge.fields.amount(slot, offset)
            if amount.terms:
                self.undecided[variable] = slot
        return amount

    def note_allocation(self, slot: Slot, allocation: Symbol) -> None:
        """Record that an allocated object is put in a slot, in the program's tables and in this function's own."""
        self.knowledge.allocations.note(slot, allocation.allocated_at or allocation.at)
        if allocation.family:
            self.knowledge.allocations.families.add(slot, allocation.family)
            self.seen.writes.families.add((slot, allocation.family))

    def note_passed_on(self, symbol: Symbol) -> None:
        """Record that a closure may own a capture, if this object is one and it escapes or goes to a container."""
        if symbol.slot and symbol.address and symbol.address.field in self.layout.captures:
            self.knowledge.traits.given_owner.add(symbol.slot)

    def note_access(self, slot: Slot) -> None:
        """Record that the operation being walked reaches an element, for each loop around it."""
        if self.operation:
            for head in self.loops:
                self.seen.elements.accesses.setdefault((head, slot), {})[id(self.operation)] = self.operation

    @cached_property
    def induction(self) -> Induction:
        return Induction(self.function, self.flow)

    def share_of(self, amount: Linear) -> Share | None:
        """An amount as a signature says it: True for all, False for none, or a type variable's name; else None."""
        if amount in (ZERO, ONE):
            return amount == ONE
        return next((name for slot, name in self.scheme.names.items() if self.owns(slot) == amount), None)

    def share_at(self, address: Ref, pointer: bool) -> Linear:
        """How much the cell at `address` owns of its content. `pointer` is false if that is a number.

        A plain local owns nothing, as the balance counts what it holds. Nor does a bare node's link. A number is owned
        only in a slot that holds handles, such as file descriptors.
        """
        if self.is_plain_local(address) or ((field := address.field) and self.layout.is_bare_node(field.record)):
            return ZERO
        slot = self.slot_at(address)
        return self.owns(slot) if pointer or slot in self.knowledge.traits.handles else ZERO

    @staticmethod
    def is_plain_local(address: Ref) -> bool:
        """Whether `address` is that of a whole local variable, and not of a member or an element of one."""
        return not address.steps and address.symbol.origin is Origin.STACK

    def is_element(self, address: Ref) -> bool:
        """Whether `address` is in an array or a specified container, whose cells cannot be told apart."""
        return address.indexed or any(map(self.layout.role, address.steps))

    def leaves_to_caller(self, symbol: Symbol) -> bool:
        """Whether `symbol` is `n->next`, in a function like `free_node(n)` that has callers and never uses a link.

        Such a function frees one node, so the rest of the list is its caller's to keep, and is not a leak.
        """
        cell = symbol.address
        if cell is None or cell.field is None or cell.symbol not in self.parameters:
            return False
        return self.layout.is_link(cell.field) and self.has_callers and cell.field.record not in self._linked_records

    @cached_property
    def _linked_records(self) -> set[str]:
        """The records whose links the function mentions."""
        members = self.function.every(Member)
        return {member.field.record for member in members if self.layout.is_link(member.field)}

    @cached_property
    def linked_by(self) -> dict[Field, set[str]]:
        """For each member, the registers that the function stores in it."""
        fields = {member.result: member.field for member in self.function.every(Member)}
        found = defaultdict(set)
        for store in self.function.every(Store):
            if isinstance(store.address, str) and store.address in fields and isinstance(store.source, str):
                found[fields[store.address]].add(store.source)
        return found

    @cached_property
    def compared(self) -> set[Operand]:
        """The operands that any branch of the function compares, whether or not the walk has reached it."""
        ends = (block.terminator for block in self.function.blocks)
        return {operand for end in ends if isinstance(end, Branch) for operand in (end.left, end.right)}

    @cached_property
    def tested_for_zero(self) -> set[Operand]:
        """The operands that a branch tests for zero, themselves or in a variable that is set only once."""
        ends = (block.terminator for block in self.function.blocks)
        tested = {end.left for end in ends if isinstance(end, Branch) and end.right == 0}
        sources = defaultdict(list)
        for assign in self.function.every(Assign):
            sources[assign.result].append(assign.source)
        return tested | {found[0] for name, found in sources.items() if name in tested and len(found) == 1}

    def is_specified(self, container: Symbol) -> bool:
        """Whether an object is a container that has a spec."""
        return not self.program.specs.containers.keys().isdisjoint(container.shape.find().views)

    def is_callers_position(self, address: Ref) -> bool:
        """Whether an address is an iterator that a caller passed in, and so is in no container that is known here."""
        return address.symbol.path is not None and address.container is None and not self.is_specified(address.symbol)

    def may_be_link(self, address: Ref) -> bool:
        """Whether a cell is a link, or is in no known member, as `*link` is."""
        return address.field is None or self.layout.is_link(address.field)

    def member(self, holder: Ref, field: Field) -> Ref:
        return holder if self.layout.is_base(field) else holder.member(field)

    def normalised(self, address: Ref) -> Ref:
        """The one form of an address that is used as a cell's key: in an array, `*p` becomes `p[0]`.

        Likewise, the address of a member that is an array of pointers becomes that of its first element.
        Memory counts as an array if pointer arithmetic moves over its shape. The exceptions are `this`, and a variable
        that is not declared as an array.
        """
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
