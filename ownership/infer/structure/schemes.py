"""Between shapes and the types of a signature: generalising a function's shapes, and instantiating them at a call."""

from dataclasses import dataclass, field

from ownership.infer.structure.shapes import ARRAY, CALLBACK, Shape, Shapes, Slot, only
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
    demands: list[tuple[Slot, bool]] = field(default_factory=list)  # from `own` and `ref` on elements
    arming: list[tuple[Slot, int]] = field(default_factory=list)  # the parameters that become destroyers
    parameters: list[Shape] = field(default_factory=list)
    result: Shape = field(default_factory=Shape)

    def copy(self) -> "Instance":
        """For a walk to add to."""
        return Instance(self.shapes, dict(self.slots), self.demands, self.arming, self.parameters, self.result)

    def slot(self, name: str) -> Slot:
        if name not in self.slots:
            self.slots[name] = self.shapes.named.get(name) or self.shapes.slot()
        return self.slots[name].find()


def instantiate(signature: Signature, shapes: Shapes) -> Instance:
    """Fresh slots for the signature's type variables, so that each call may use them in its own way."""
    instance = Instance(shapes)
    instance.parameters = [_shape(parameter.type, instance) for parameter in signature.parameters]
    instance.result = _shape(signature.result, instance)
    for position, name in _outputs(signature):  # one variable may receive from an owning container, and from a view
        instance.parameters[position] = shapes.holding(shapes.slot(instance.slot(name).target))
    for clause in signature.where:
        if isinstance(clause, SameType):
            shapes.unify(instance.slot(clause.variable).target, _shape(clause.type, instance))
        elif isinstance(clause, Destroyer) and isinstance(clause.by, Path) and not instance.result.find().views:
            instance.arming.append((instance.slot(clause.variable), clause.by.root))
    return instance


def _outputs(signature: Signature) -> set[tuple[int, str]]:
    """The parameters `T *out` through which an element is only handed out."""
    if not signature.outcomes:
        return set()
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    targets = {each.target for each in effects if isinstance(each, Set) and isinstance(each.source, New)}
    return {
        (position, parameter.type.target.name)
        for position, parameter in enumerate(signature.parameters)
        if isinstance(parameter.type, Pointer) and isinstance(parameter.type.target, Variable)
        if Path(position, (Step.LOAD,)) in targets
    }


def _shape(held: SpecType, instance: Instance) -> Shape:
    """What a value of this type points to."""
    shape = Shape()
    match held:
        case Variable(name):
            return instance.slot(name).target
        case Callback(parameters, result):
            shape.views[CALLBACK] = [_slot(part, instance) for part in (result, *parameters)]
        case Pointer(Named(name, arguments)) if arguments:
            shape.views[name] = [_slot(argument, instance) for argument in arguments]
            instance.shapes.note_destroyed(name, shape.views[name])
        case Pointer(Named(name)):
            if record := instance.shapes.layout.record_named(name):
                shape.records = only(record)
        case Pointer(target):
            shape.views[ARRAY] = [_slot(target, instance)]
    return shape


def _slot(held: SpecType, instance: Instance) -> Slot:
    if isinstance(held, Variable) and held.owns is None:
        return instance.slot(held.name)
    slot = instance.shapes.slot(_shape(held, instance))
    if isinstance(held, (Variable, Pointer)) and held.owns is not None:
        instance.demands.append((slot, held.owns))
    return slot


class Scheme:
    """The types of one function's parameters and result, with a variable for each slot that a caller can see."""

    def __init__(self, shapes: Shapes, boundary: list[tuple[Shape, Type]]) -> None:
        self._shapes = shapes
        self.names: dict[Slot, str] = {}
        self.clauses: list[Clause] = []
        self._stand_ins: dict[Shape, Slot] = {}  # for a shape that has no views, a slot that points to it
        self.types = [self._describe(shape.find(), declared) for shape, declared in boundary]

    def name_of(self, slot: Slot) -> str | None:
        return slot.find().name or self.names.get(slot.find())

    def _describe(self, shape: Shape, declared: Type) -> SpecType:
        layout = self._shapes.layout
        target = declared if layout.template(declared.record) else declared.target
        if target is None or target.kind is TypeKind.NUMBER:
            return as_written(declared)
        is_known = layout.container(target.record) or layout.template(target.record)
        if shape.holder is None and len(shape.records) > 1 and not shape.records.isdisjoint(layout.drafted.records):
            return self._structure(shape) or self._stand_in(shape)  # a cast to or from a container keeps its elements
        if target.kind is TypeKind.RECORD and not is_known and shape.views.keys() <= {ARRAY, CALLBACK}:
            return as_written(declared)
        if described := self._structure(shape):
            return described
        if target.kind is not TypeKind.VOID:
            return as_written(declared)
        return self._stand_in(shape)

    def _stand_in(self, shape: Shape) -> Variable:
        if shape not in self._stand_ins:
            self._stand_ins[shape] = self._shapes.slot(shape)
        return self._variable(self._stand_ins[shape])

    def _structure(self, shape: Shape) -> SpecType | None:
        """Of several views one is kept, and callers see nothing of the others."""
        if shape.holder is not None:
            return Variable(shape.holder.name)
        if not shape.views:
            return Pointer(Named(shape.record)) if shape.record else None
        kind = min(shape.views, key=lambda kind: (kind in (ARRAY, CALLBACK), kind))
        slots = tuple(self._variable(slot.find()) for slot in shape.views[kind])
        if kind == CALLBACK:
            return Callback(slots[1:], slots[0])
        return Pointer(slots[0]) if kind == ARRAY else Pointer(Named(kind, slots))

    def _variable(self, slot: Slot) -> Variable:
        if (name := self.name_of(slot)) is None:
            name = self.names[slot] = f"T{len(self.names) + 1}"
            if (twin := self._stand_ins.setdefault(slot.target, slot)) is not slot:
                self.clauses.append(SameType(name, self._variable(twin)))
            elif described := self._structure(slot.target):
                self.clauses.append(SameType(name, described))
        return Variable(name)
