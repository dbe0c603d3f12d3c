"""The structure as plain values, so that a later run can tell whether it has changed."""

from collections.abc import Iterable
from operator import attrgetter

from ownership.infer.structure.inference import FunctionShapes
from ownership.infer.structure.shapes import Shape, Shapes, Slot

_TRAITS = attrgetter(*(name for name in Slot.__slots__ if name not in ("_target", "serial")))


def of_named(shapes: Shapes) -> object:
    """The program-wide slots, and so all that they lead to."""
    slots = [(name, slot.find()) for name, slot in sorted(shapes.named.items())]
    return [(name, _TRAITS(slot), _shape(slot.target)) for name, slot in slots]


def of_function(own: FunctionShapes) -> object:
    """All else that its walk may come upon."""
    instances = [each for site in own.instances.values() for each in site.values()]
    slots = [*own.scheme.names]
    shapes = [*own.parameters, own.result, *own.locals.values(), *own.results.values()]
    for each in instances:
        slots += (*each.slots.values(), *(slot for slot, _ in each.demands))
        shapes += (*each.parameters, each.result)
    return own.signature, [list(site) for site in own.instances.values()], _reached(slots, shapes)


def _reached(slots: Iterable[Slot], shapes: Iterable[Shape]) -> object:
    numbers: dict[Shape, int] = {}
    found: list[Shape] = []

    def of_shape(shape: Shape) -> int:
        if (shape := shape.find()).holder:
            return -shape.holder.variable
        if shape not in numbers:
            numbers[shape] = len(found)
            found.append(shape)
        return numbers[shape]

    def of_slot(slot: Slot) -> object:
        slot = slot.find()
        return slot.variable if slot.name else (_TRAITS(slot), of_shape(slot.target))

    roots = [*map(of_slot, slots), *map(of_shape, shapes)]
    return roots, [(_shape(each), [of_slot(slot) for view in each.views.values() for slot in view]) for each in found]


def _shape(shape: Shape) -> object:
    views = {kind: [slot.find().variable for slot in slots] for kind, slots in shape.views.items()}
    return sorted(shape.records), shape.indexed, shape.contained, shape.holder and shape.holder.variable, views
