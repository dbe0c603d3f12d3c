"""The structure as plain values, so that a later run can tell whether it has changed."""

from collections.abc import Iterable
from operator import attrgetter

from ownership.infer.structure.inference import FunctionShapes
from ownership.infer.structure.shapes import Shape, Shapes, Slot

_SLOT_FLAGS = attrgetter(*(name for name in Slot.__slots__ if name not in ("_target", "serial")))


def of_named(shapes: Shapes) -> object:
    """Describe the program-wide slots. That covers all they lead to, since such slots are program-wide too."""
    slots = [(name, slot.find()) for name, slot in sorted(shapes.named.items())]
    return [(name, _SLOT_FLAGS(slot), _shape(slot.target)) for name, slot in slots]


def of_function(info: FunctionShapes) -> object:
    """Describe the shapes and slots that a function's walk can reach, other than the program-wide ones."""
    instances = [instance for site in info.instances.values() for instance in site.values()]
    slots = [*info.scheme.names]
    shapes = [*info.parameters, info.result, *info.locals.values(), *info.results.values()]
    for instance in instances:
        slots += (*instance.slots.values(), *(slot for slot, _ in instance.demands))
        shapes += (*instance.parameters, instance.result)
    return info.signature, [list(site) for site in info.instances.values()], _reached(slots, shapes)


def _reached(slots: Iterable[Slot], shapes: Iterable[Shape]) -> object:
    """Describe all that these slots and shapes lead to, with shapes numbered in the order of their discovery."""
    numbers: dict[Shape, int] = {}
    found: list[Shape] = []

    def of_shape(shape: Shape) -> int:
        if (shape := shape.find()).named_slot:
            return -shape.named_slot.variable  # negative, to keep it apart from the numbers below
        if shape not in numbers:
            numbers[shape] = len(found)
            found.append(shape)
        return numbers[shape]

    def of_slot(slot: Slot) -> object:
        slot = slot.find()
        return slot.variable if slot.name else (_SLOT_FLAGS(slot), of_shape(slot.target))

    roots = [*map(of_slot, slots), *map(of_shape, shapes)]
    return roots, [(_shape(part), [of_slot(slot) for view in part.views.values() for slot in view]) for part in found]


def _shape(shape: Shape) -> object:
    views = {kind: [slot.find().variable for slot in slots] for kind, slots in shape.views.items()}
    return sorted(shape.records), shape.indexed, shape.is_element, shape.named_slot and shape.named_slot.variable, views
