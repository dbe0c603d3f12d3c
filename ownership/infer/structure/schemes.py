"""Convert between shapes and the types of a signature, as in Hindley-Milner inference.

A `Scheme` generalises a function's shapes into types with variables. An `Instance` has fresh slots for them at a call.
"""

from dataclasses import dataclass, field

from ownership.infer.structure.shapes import ARRAY, CALLBACK, Shape, Shapes, Slot, singleton
from ownership.ir.types import Type, TypeKind
from ownership.spec.vocabulary import (
    Callback,
    Clause,
    Destroyer,
    Named,
    New,
    Path,
    Pointer,
    SameType,
    Set,
    Signature,
    SpecType,
    Step,
    Variable,
)
from ownership.spec.written import as_written


@dataclass
class Instance:
    """A signature's types at one call."""

    shapes: Shapes
    slots: dict[str, Slot] = field(default_factory=dict)
    demands: list[tuple[Slot, bool]] = field(default_factory=list)  # must own, or must not: `own` and `ref`
    destroyer_parameters: list[tuple[Slot, int]] = field(default_factory=list)  # and the slots they destroy
    parameters: list[Shape] = field(default_factory=list)
    result: Shape = field(default_factory=Shape)

    def copy(self) -> "Instance":
        """A copy to which a walk can add slots without changing this instance."""
        slots = dict(self.slots)
        return Instance(self.shapes, slots, self.demands, self.destroyer_parameters, self.parameters, self.result)

    def slot(self, name: str) -> Slot:
        """The slot of a type variable. A program-wide slot's name may be used as one."""
        if name not in self.slots:
            self.slots[name] = self.shapes.named.get(name) or self.shapes.slot()
        return self.slots[name].find()


def instantiate(signature: Signature, shapes: Shapes) -> Instance:
    """Fresh slots for the signature's type variables, so that each call may use them in its own way."""
    instance = Instance(shapes)
    instance.parameters = [_shape(parameter.type, instance) for parameter in signature.parameters]
    instance.result = _shape(signature.result, instance)
    for position, name in _outputs(signature):  # one variable may be the `out` of owning and of borrowing containers
        instance.parameters[position] = shapes.holding(shapes.slot(instance.slot(name).target))
    for clause in signature.where:
        if isinstance(clause, SameType):
            shapes.unify(instance.slot(clause.variable).target, _shape(clause.type, instance))
        # A parameter gives the destroyer, and the call returns no new container, so it is an existing one's.
        elif isinstance(clause, Destroyer) and isinstance(clause.by, Path) and not instance.result.find().views:
            instance.destroyer_parameters.append((instance.slot(clause.variable), clause.by.root))
    return instance


def _outputs(signature: Signature) -> set[tuple[int, str]]:
    """The position and type variable of each parameter `T *out`, through which an element is only handed out."""
    if not signature.outcomes:
        return set()
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    targets = {effect.target for effect in effects if isinstance(effect, Set) and isinstance(effect.source, New)}
    return {
        (position, parameter.type.target.name)
        for position, parameter in enumerate(signature.parameters)
        if isinstance(parameter.type, Pointer) and isinstance(parameter.type.target, Variable)
        if Path(position, (Step.LOAD,)) in targets
    }


def _shape(type_: SpecType, instance: Instance) -> Shape:
    """The shape that a value of this type points to."""
    shape = Shape()
    match type_:
        case Variable(name):
            return instance.slot(name).target
        case Callback(parameters, result):
            shape.views[CALLBACK] = [_slot(part, instance) for part in (result, *parameters)]
        case Pointer(Named(name, arguments)) if arguments:
            shape.views[name] = [_slot(argument, instance) for argument in arguments]
            instance.shapes.note_destroyers(name, shape.views[name])
        case Pointer(Named(name)):
            if record := instance.shapes.layout.record_named(name):
                shape.records = singleton(record)
        case Pointer(target):
            shape.views[ARRAY] = [_slot(target, instance)]
    return shape


def _slot(type_: SpecType, instance: Instance) -> Slot:
    """The slot that holds a value of this type. An explicit `own` or `ref` is added to the instance's demands."""
    if isinstance(type_, Variable) and type_.owns is None:
        return instance.slot(type_.name)
    slot = instance.shapes.slot(_shape(type_, instance))
    if isinstance(type_, (Variable, Pointer)) and type_.owns is not None:
        instance.demands.append((slot, type_.owns))
    return slot


class Scheme:
    """The types of one function's parameters and result, with a variable for each slot that a caller can see."""

    def __init__(self, shapes: Shapes, boundary: list[tuple[Shape, Type]]) -> None:
        self._shapes = shapes
        self.names: dict[Slot, str] = {}
        self.clauses: list[Clause] = []
        self._representatives: dict[Shape, Slot] = {}  # for each shape, the first slot that points to it
        self.types = [self._describe(shape.find(), declared) for shape, declared in boundary]

    def name_of(self, slot: Slot) -> str | None:
        """What callers call a slot: its program-wide name, or its type variable. None if they cannot see it."""
        return slot.find().name or self.names.get(slot.find())

    def _describe(self, shape: Shape, declared: Type) -> SpecType:
        """The type of a parameter or the result: the declared one, unless its shape has elements."""
        layout = self._shapes.layout
        target = declared if layout.template(declared.record) else declared.target
        if target is None or target.kind is TypeKind.NUMBER:
            return as_written(declared)
        is_known = layout.container(target.record) or layout.template(target.record)
        if shape.named_slot is None and len(shape.records) > 1 and not shape.records.isdisjoint(layout.drafted.records):
            return self._structure(shape) or self._opaque(shape)  # a cast to or from a container keeps its elements
        if target.kind is TypeKind.RECORD and not is_known and shape.views.keys() <= {ARRAY, CALLBACK}:
            return as_written(declared)
        if described := self._structure(shape):
            return described
        if target.kind is not TypeKind.VOID:
            return as_written(declared)
        return self._opaque(shape)

    def _opaque(self, shape: Shape) -> Variable:
        """A type variable for a `void *` whose shape says nothing more."""
        if shape not in self._representatives:
            self._representatives[shape] = self._shapes.slot(shape)
        return self._variable(self._representatives[shape])

    def _structure(self, shape: Shape) -> SpecType | None:
        """The type of a shape, if it has one. If it is used as several things, a container comes before an array."""
        if shape.named_slot is not None:
            return Variable(shape.named_slot.name)
        if not shape.views:
            return Pointer(Named(shape.record)) if shape.record else None
        kind = min(shape.views, key=lambda kind: (kind in (ARRAY, CALLBACK), kind))
        slots = tuple(self._variable(slot.find()) for slot in shape.views[kind])
        if kind == CALLBACK:
            return Callback(slots[1:], slots[0])
        return Pointer(slots[0]) if kind == ARRAY else Pointer(Named(kind, slots))

    def _variable(self, slot: Slot) -> Variable:
        """The type variable of a slot. A new one comes with a clause that says what its pointers point to."""
        if (name := self.name_of(slot)) is None:
            name = self.names[slot] = f"T{len(self.names) + 1}"
            if (twin := self._representatives.setdefault(slot.target, slot)) is not slot:
                self.clauses.append(SameType(name, self._variable(twin)))
            elif described := self._structure(slot.target):
                self.clauses.append(SameType(name, described))
        return Variable(name)
