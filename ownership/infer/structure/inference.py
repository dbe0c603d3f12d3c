"""Give every pointer a shape, by unification within a function and instantiation at calls.

Functions are taken bottom-up, and those that call each other share their shapes. A register gets a
new shape each time it is assigned, so one cursor may walk an owning list and then a borrowing one.
"""

from dataclasses import dataclass, field
from functools import cached_property

from ownership.infer.structure.counting import unit_steps
from ownership.infer.structure.schemes import Instance, Scheme, instantiate
from ownership.infer.structure.shapes import CALLBACK, Shape, Shapes, singleton
from ownership.infer.structure.stated import stated_slots
from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Change,
    Global,
    Items,
    Load,
    Local,
    Member,
    Offset,
    Opaque,
    Operand,
    Operation,
    Return,
    Store,
    operands_of,
    result_of,
)
from ownership.ir.types import Type, TypeKind, plain_name
from ownership.ir.units import RESULT, Function, Skipped
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.program.skipping import skipping
from ownership.program.slicing import sliced_objects
from ownership.spec.vocabulary import Parameter, Signature

CallSite = tuple[int, ...]
"""The `id` of a call, and then the position of each callback argument through which the callee is reached."""


@dataclass
class FunctionShapes:
    """A function, with the shapes of its parameters, locals and calls."""

    function: Function
    flow: Flow
    parameters: list[Shape]
    result: Shape = field(default_factory=Shape)
    locals: dict[str, Shape] = field(default_factory=dict)
    results: dict[CallSite, Shape] = field(default_factory=dict)
    instances: dict[CallSite, dict[str, Instance]] = field(default_factory=dict)  # for each function it may call
    scheme: Scheme = field(init=False)
    signature: Signature = field(init=False)  # types only

    @cached_property
    def count_steps(self) -> dict[int, int]:
        return unit_steps(self.function)


class Structure:
    """The shapes and slots of a whole program. Making one runs structure inference."""

    def __init__(self, program: Program, graph: CallGraph) -> None:
        self.program = program
        self.graph = graph
        self.sliced = sliced_objects(program, graph.targets)
        self.shapes = Shapes(program.layout, program.specs.containers)
        self.stated = list(stated_slots(program, self.shapes))
        self.functions: dict[str, FunctionShapes] = {}
        self.skipped: dict[str, Skipped] = {}
        self._group: set[str] = set()
        self.number_addresses: dict[Shape, None] = {}  # where numbers are stored
        self._recursive: list[tuple[Instance, str]] = []  # calls within the group
        for group in graph.groups:
            self._infer(group)
        self.shapes.begin_group("$numbers")
        for address in self.number_addresses:  # one may turn out to be a handle, which every function must then know
            if address.find().named_slot:
                self.shapes.element(address)

    def _infer(self, group: list[str]) -> None:
        """Infer the shapes of functions that call each other. Calls among them share shapes, and instantiate none."""
        self._group = set(group)
        self.shapes.begin_group(min(group))
        for phase in (self._begin, self._unify, self._generalise):
            for name in group:
                if name not in self.skipped:
                    with skipping(function := self.program.functions[name], self.skipped):
                        phase(function)
        for name in self._group & self.skipped.keys():
            self.functions.pop(name, None)
        while self._recursive:
            instance, name = self._recursive.pop()
            if callee := self.functions.get(name):
                instance.slots = {variable: slot for slot, variable in callee.scheme.names.items()}

    def _begin(self, function: Function) -> None:
        info = self.functions[function.name] = FunctionShapes(
            function, Flow(function), [Shape() for _ in function.parameters]
        )
        for position, shape in enumerate(info.parameters):
            self.declare(shape, function.parameter_types[position])
        self.declare(info.result, function.returns)

    def _unify(self, function: Function) -> None:
        _Unifier(self, self.functions[function.name]).run()

    def declare(self, shape: Shape, value: Type) -> None:
        """Give a pointer's shape what its declared type says. A record passed by value counts as its address."""
        if pointee := value if value.kind is TypeKind.RECORD else value.target:
            self.shapes.declare(shape, pointee)

    def _generalise(self, function: Function) -> None:
        info = self.functions[function.name]
        declared = function.parameter_types
        boundary = [*zip(info.parameters, declared, strict=True), (info.result, function.returns)]
        info.scheme = Scheme(self.shapes, boundary)
        *types, result = info.scheme.types
        parameters = tuple(map(Parameter, map(plain_name, function.parameters), types))
        info.signature = Signature(function.name, parameters, result, (), tuple(info.scheme.clauses), function.variadic)

    def instance(self, name: str) -> Instance | None:
        """A new instance of a function's types, if anything is known of it."""
        if spec := self.program.spec(name):
            return instantiate(spec, self.shapes)
        callee = self.functions.get(name)
        if callee is None:
            return None
        if name not in self._group:
            return instantiate(callee.signature, self.shapes)
        # In `drop(&node->children[i])`, the callee sees one pointer, so it must not take on that cell's slot or array.
        cells, shapes = _single_cells(callee.function), self.shapes
        parameters = [
            shapes.holding(shapes.slot(shapes.element(shape).target)) if position in cells else shape
            for position, shape in enumerate(callee.parameters)
        ]
        instance = Instance(shapes, parameters=parameters, result=callee.result)
        self._recursive.append((instance, name))
        return instance


def _single_cells(function: Function) -> set[int]:
    """The positions of the parameters like `T **place` that are only loaded from, stored through and tested."""
    cells = {
        name: position
        for position, (name, type_) in enumerate(zip(function.parameters, function.parameter_types, strict=True))
        if type_.target and type_.target.is_data_pointer
    }
    steps = (step for block in function.blocks for step in (*block.operations, block.terminator)) if cells else ()
    used = {
        operand
        for step in steps
        if type(step) not in (Load, Branch)
        for operand in ((step.source,) if type(step) is Store else operands_of(step))
    }
    return {position for name, position in cells.items() if name not in used}


class _Unifier:
    """Applies the equations of one function's body."""

    def __init__(self, structure: Structure, info: FunctionShapes) -> None:
        self._structure = structure
        self._shapes = structure.shapes
        self._info = info
        self._registers: dict[str, Shape] = {}
        self._views: set[Operand] = set()  # registers that point to a member which is only a view of a container
        self._reserved: set[Operand | None] = set()  # registers that point to an element being constructed
        self._callbacks = [
            shape
            for position, shape in enumerate(info.parameters)
            if (target := info.function.parameter_types[position].target) and target.kind is TypeKind.FUNCTION
        ]

    def run(self) -> None:
        function, flow = self._info.function, self._info.flow
        entering: dict[int, dict[str, Shape]] = {0: dict(zip(function.parameters, self._info.parameters, strict=True))}
        entering[0][RESULT] = self._info.result
        for number in flow.order:
            block = function.blocks[number]
            self._registers = dict(entering.setdefault(number, {}))
            for name in flow.live[number] - self._registers.keys():
                self._registers[name] = entering[number][name] = Shape()
            for operation in block.operations:
                shape = self._apply(operation)
                if (result := result_of(operation)) is not None:
                    self._registers[result] = shape or Shape()
                if type(operation) is Call and operation.raised:
                    self._registers[operation.raised] = Shape()
            if isinstance(block.terminator, Return) and block.terminator.value is not None:
                self._shapes.unify(self._info.result, self._shape_of(block.terminator.value))
            for successor in flow.successors[number]:
                known = entering.setdefault(successor, {})
                for name in sorted(flow.live[successor]):
                    self._shapes.unify(known.setdefault(name, self._registers[name]), self._registers[name])

    def _shape_of(self, operand: Operand) -> Shape:
        if type(operand) is str:
            return self._registers[operand]
        if type(operand) is Global:
            return self._shapes.variable(operand.name, self._structure.program.globals.get(operand.name))
        if type(operand) is not Local:
            return Shape()
        if (name := operand.name) not in self._info.locals:
            self._info.locals[name] = Shape()
            self._shapes.declare(self._info.locals[name], self._info.function.variables[name])
        return self._info.locals[name]

    def _apply(self, operation: Operation) -> Shape | None:
        """Unify what one operation requires, and return the shape of its result if that is a pointer."""
        shapes = self._shapes
        if type(operation) is Member:
            base = self._shape_of(operation.base).find()
            base.add_records(singleton(operation.field.record))
            if shapes.layout.is_view(operation.field):
                self._views.add(operation.result)
            return shapes.member(base, operation.field)
        if type(operation) is Load:
            return shapes.element(self._shape_of(operation.address)).target if operation.pointer else None
        if type(operation) is Call:
            return self._result(operation)
        if type(operation) is Assign:
            return self._shape_of(operation.source)
        if type(operation) is Offset:
            base = self._shape_of(operation.base).find()
            base.indexed = True
            return base
        if type(operation) is Store:
            self._store(operation)
        elif type(operation) is Opaque:
            return self._info.results.setdefault((id(operation),), Shape())
        elif type(operation) is Items and operation.change in (Change.LINK, Change.UNLINK):
            self._relink(operation)
        elif type(operation) is Items:
            return self._items(operation)
        return None

    def _store(self, operation: Store) -> None:
        if operation.pointer:
            slot = self._shapes.element(self._shape_of(operation.address))
            slot.overwritten |= operation.address not in self._reserved
            slot.null_padded |= operation.source == 0
            if operation.address not in self._views:  # a view may see owning containers and borrowing ones alike
                self._shapes.unify(slot.target, self._shape_of(operation.source))
        elif not isinstance(operation.source, int):
            self._structure.number_addresses[self._shape_of(operation.address)] = None

    def _result(self, call: Call) -> Shape:
        operands = [argument.value for argument in call.arguments]
        arguments = list(map(self._shape_of, operands))
        for shape, argument in zip(arguments, call.arguments, strict=True):
            self._structure.declare(shape, argument.type)
        result = self._info.results[id(call),] = Shape()
        self._structure.declare(result, call.returns)
        if call.into is not None and self._shapes.layout.template(call.returns.record):
            self._shapes.unify(result, self._shape_of(call.into))
        self._call((id(call),), call.callee, arguments, result, operands)
        return result

    def _relink(self, operation: Items) -> None:
        """Make an intrusive list's heads and links one slot, which points to its nodes."""
        shapes, (node, *heads) = self._shapes, operation.operands
        slot = shapes.element(self._shape_of(operation.items))
        slot.intrusive = slot.is_link = True
        shapes.unify(slot.target, self._shape_of(node))
        for head in heads:
            shapes.unify_slots(slot, shapes.element(self._shape_of(head)))

    def _items(self, operation: Items) -> Shape | None:
        """Unify what an operation on a container's elements requires. Give the shape of a position that results."""
        shapes, element = self._shapes, self._shape_of(operation.items)
        slots = shapes.loose_slots(element, operation.element)
        match operation.change:
            case Change.COPY | Change.MOVE:
                sources = shapes.loose_slots(self._shape_of(operation.operands[0]), operation.element)
                for slot, source in zip(slots, sources, strict=True):
                    shapes.unify(slot.target, source.target)
            case Change.RESERVE:
                self._reserved.add(operation.result)
            case Change.IDENTIFY:
                shapes.unify(slots[0].target, self._shape_of(operation.operands[0]))
            case Change.ADOPT if operation.operands != (0,):
                for slot in slots:
                    slot.destroyer_set_later = True
            case Change.PAD | Change.RESIZE:
                for slot in slots:
                    slot.null_padded = True
        return None if operation.change in (Change.LACKS, Change.WITHIN) else element

    def _call(
        self, site: CallSite, callee: Operand, arguments: list[Shape], result: Shape, operands: list[Operand]
    ) -> None:
        """Unify a call's arguments and result with each target's.

        A callback argument is treated as a further call, which has no `operands`. A call of the function's own callback
        parameter has no targets, and only gives that parameter its shape.
        """
        shapes, pointer = self._shapes, self._shape_of(callee).find()
        if pointer in map(Shape.find, self._callbacks):
            slots = shapes.view(pointer, CALLBACK, len(arguments) + 1)
            for slot, shape in zip(slots, (result, *arguments), strict=False):
                shapes.unify(slot.target, shape)
            return
        instances = self._info.instances[site] = {}
        for name in self._structure.graph.targets.of(self._info.function, callee, len(arguments) if operands else None):
            if (instance := self._structure.instance(name)) is None:
                continue
            instances[name] = instance
            shapes.unify(result, instance.result)
            for slot, position in instance.destroyer_parameters:
                slot.find().destroyer_set_later |= operands[position : position + 1] != [0]  # unless it is null
            for position, (actual, formal) in enumerate(zip(arguments, instance.parameters, strict=False)):
                if (slots := formal.find().views.get(CALLBACK, [])) and position < len(operands):
                    passed = [slot.target for slot in slots]
                    self._call((*site, position), operands[position], passed[1:], passed[0], [])
                elif not slots:
                    shapes.unify(actual, formal)
