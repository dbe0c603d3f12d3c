"""Shapes and slots, and their unification.

A shape describes what a pointer points to. A slot is a kind of place that holds a pointer: a field,
a global, or the elements of a container. Each slot has one ownership variable.

A shape may be seen as several things at once, an array here and a list there. The views are kept
side by side, so unification never fails, and it ends on recursive types because nothing is copied.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial, reduce
from typing import Self, TypeVar

from ownership.infer.limits import MOST_RECORD_KINDS
from ownership.infer.structure import variables
from ownership.ir.types import ITEMS, Field, Type, TypeKind, plain_name
from ownership.program.layout import Layout, Role
from ownership.spec.vocabulary import Container, Variable

ARRAY = "array"
"""The view of anything that holds pointers directly: `T *`, whether one or many."""
CALLBACK = "()"
"""The view of a function: its result, then its parameters."""

_NO_RECORDS: frozenset[str] = frozenset()  # each empty set would take more room than its shape


class _Mergeable:
    """A member of a union-find structure."""

    __slots__ = ("_merged", "on_trial")

    def __init__(self) -> None:
        self._merged: Self | None = None
        self.on_trial = False  # it has changed, and will be put back

    def find(self) -> Self:
        root = self._merged
        if root is None:
            return self
        while root._merged is not None:
            root = root._merged
        if not (root.on_trial or self.on_trial):
            self._merged = root
        return root


class Shape(_Mergeable):
    __slots__ = ("contained", "holder", "indexed", "records", "views")

    def __init__(self) -> None:
        self._merged, self.on_trial = None, False  # `super()` would double the cost, and there are millions
        self.views: dict[str, list[Slot]] = {}
        self.records = _NO_RECORDS  # the records it is known to be
        self.indexed = False  # whether pointer arithmetic moves over it
        self.contained = False  # whether it is an element of a modelled container, over which iterators move
        self.holder: Slot | None = None  # a program-wide slot that points here

    def add_records(self, records: frozenset[str]) -> None:
        if not records <= self.records:
            self.records = records if self.records <= records else self.records | records

    def has_slot(self, slot: "Slot") -> bool:
        return any(own.find() is slot for slots in self.find().views.values() for own in slots)

    @property
    def is_array(self) -> bool:
        """Arithmetic on a pointer that is cast to several records is more likely to be an allocator's."""
        root = self.find()
        return root.indexed and not root.contained and len(root.records) < 2

    @property
    def record(self) -> str | None:
        records = self.find().records
        return next(iter(records)) if len(records) == 1 else None


@lru_cache(maxsize=1 << 14)
def only(record: str) -> frozenset[str]:
    """One set for all the shapes that are this record."""
    return frozenset([record])


class Slot(_Mergeable):
    __slots__ = (
        "_target",
        "always",
        "destroyed",
        "direct",
        "generic",
        "label",
        "link",
        "listed",
        "name",
        "overwritten",
        "padded",
        "queued",
        "rearmed",
        "serial",
        "variable",
    )

    def __init__(self, variable: int, target: Shape, serial: int = 0) -> None:
        super().__init__()
        self.serial = serial  # how many were made before it
        self._target = target
        self.variable = variable  # whether it owns; the next number is whether its destroyer releases
        self.name = ""  # set if the slot is the same in every function
        self.label = ""  # the field or global behind that name, in the programmer's words
        self.direct = False  # that field or global itself, not the elements of what it points to
        self.destroyed = False  # its container may have a destroyer
        self.rearmed = False  # its container is given a destroyer after it was made
        self.always = False  # a spec says that it owns
        self.listed = False  # among the elements of a modelled container
        self.overwritten = False  # stored to, other than to make a new element
        self.padded = False  # null is put in it somewhere, to be filled in later
        self.link = False  # a field that points to its own kind of record
        self.queued = False  # the heads and links of an intrusive list
        self.generic = False  # reached through a `void *`, so its users may not agree on what it holds

    @property
    def target(self) -> Shape:
        return self.find()._target.find()

    def __repr__(self) -> str:
        return f"Slot({self.variable})"


_Part = TypeVar("_Part", Shape, Slot)


class Shapes:
    """All the shapes of one program."""

    def __init__(self, layout: Layout, containers: dict[str, Container]) -> None:
        self.layout = layout
        self.containers = containers
        self.named: dict[str, Slot] = {}
        self._lasting: dict[int, Slot] = {}
        self._variables = variables.of_group("")
        self._undo: list[Callable[[], object]] | None = None

    def begin_group(self, name: str) -> None:
        """The slots that follow are of the functions that call each other with this one."""
        self._variables = variables.of_group(name)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """What a function's walk adds or merges is undone, so that no other walk depends on whether it came first."""
        usual, self._variables = self._variables, variables.of_trial()
        undo: list[Callable[[], object]] = []
        self._undo = undo
        try:
            yield
        finally:
            self._variables, self._undo = usual, None
            for step in reversed(undo):
                step()

    def slot(self, target: Shape | None = None) -> Slot:
        slot = Slot(next(self._variables), target or Shape(), len(self._lasting))
        if self._undo is None:
            self._lasting[slot.variable] = slot
        return slot

    def slot_numbered(self, variable: int) -> Slot:
        """A blank one stands for any that was made in a trial."""
        return self._lasting.get(variable) or Slot(variable, Shape(), len(self._lasting))

    def _changing(self, part: _Part) -> _Part:
        if self._undo is not None and not part.on_trial:
            names = (*_Mergeable.__slots__, *(Shape if isinstance(part, Shape) else Slot).__slots__)
            self._undo.append(partial(_restore, part, {name: getattr(part, name) for name in names}))
            part.on_trial = True
            if isinstance(part, Shape):
                part.views = {kind: list(slots) for kind, slots in part.views.items()}
        return part

    def _name(self, slot: Slot, name: str, label: str) -> None:
        """Its variable is then the same in every run, and in every trial that makes it."""
        self._changing(slot).name, slot.label, self.named[name] = name, label, slot
        if self._undo is None:
            del self._lasting[slot.variable]
            self._lasting[variables.of_name(name, label)] = slot
        else:
            self._undo.append(partial(self.named.pop, name, None))
        slot.variable = variables.of_name(name, label)
        if slot.target.holder is None:
            self._changing(slot.target).holder = slot

    def view(self, shape: Shape, kind: str, size: int) -> list[Slot]:
        """The slots of `shape` seen as an array, a callback or the container named `kind`."""
        shape = shape.find()
        slots = shape.views.get(kind)
        if slots is None or len(slots) < size:
            slots = self._changing(shape).views.setdefault(kind, [])
            slots += [self.slot() for _ in range(size - len(slots))]
            self.note_destroyed(kind, slots)
            self._publish(shape)
        return slots

    def note_destroyed(self, kind: str, slots: list[Slot]) -> None:
        if container := self.containers.get(kind):
            for variable, slot in zip(container.variables, slots, strict=False):
                if variable in container.destroyed:
                    self._changing(slot.find()).destroyed = True

    def element(self, shape: Shape) -> Slot:
        return (shape.find().views.get(ARRAY) or self.view(shape, ARRAY, 1))[0].find()

    def variable(self, name: str, held: Type | None) -> Shape:
        """The shape of the address of a global."""
        return self._place(name, plain_name(name), held)

    def member(self, shape: Shape, field: Field) -> Shape:
        """The shape of a member's address. It is the same in every object, except in a specified container."""
        if (position := self.layout.part(field)) is not None:
            return self._part(self.parts(shape, field.record)[position], field)
        role = self.layout.role(field)
        if role is None:
            label = f"{plain_name(field.record)}.{field.name}"
            address = self._place(f"{field.record}.{field.name}", label, self.layout.type_of(field), field)
            if self.layout.always_owns(field) and not self.element(address).always:
                self._changing(self.element(address)).always = True
            if self.layout.is_link(field) and not self.element(address).link:
                self._changing(self.element(address)).link = True
            if len(links := self.layout.list_heads.get(field, ())) == 1:
                self.unify_slots(self.element(self.member(shape, min(links))), self.element(address))
            return address
        if role[0] is Role.ELEMENT:
            return self.holding(self.contents(shape, field.record)[role[1]])
        if role[0] is Role.ELEMENTS:
            return self.holding(self.slot(self.holding(self.contents(shape, field.record)[role[1]])))
        if role[0] is Role.PRIVATE:
            return self.holding(self.slot())
        self._share_elements(shape, field)
        return self.holding(self.slot(shape))

    def parts(self, shape: Shape, record: str) -> list[Slot]:
        """One slot for each member of a modelled class; none for any other record."""
        model = self.layout.template(record)
        return [slot.find() for slot in self.view(shape, model.template, len(model.members))] if model else []

    def _part(self, slot: Slot, field: Field) -> Shape:
        """A member that is a record is known by its address, as if the slot pointed to it."""
        held = self.layout.type_of(field)
        if held is None or held.innermost.kind is not TypeKind.RECORD:
            return self.holding(slot)
        if self.layout.is_items(field) and not slot.target.contained:
            self._changing(slot.target).contained = True
        self.declare(slot.target, held)
        return slot.target

    def loose_slots(self, element: Shape, held: Type) -> list[Slot]:
        """Those of the pointers in an element that no destructor looks after."""
        return [self.element(reduce(self.member, leaf.fields, element)) for leaf in self.layout.loose(held)]

    def _share_elements(self, shape: Shape, cursor: Field) -> None:
        """A container may keep its elements in nodes of another container type, as a queue does in a list."""
        container, node = self.layout.container(cursor.record), self.layout.node_type(cursor)
        if container and node and node.name != container.name:
            held = dict(zip(container.variables, self.contents(shape, cursor.record), strict=True))
            for slot, argument in zip(self.view(shape, node.name, len(node.arguments)), node.arguments, strict=False):
                if isinstance(argument, Variable) and argument.name in held:
                    self.unify_slots(held[argument.name], slot)

    def contents(self, shape: Shape, record: str) -> list[Slot]:
        """The element slots of a specified container; none for any other record."""
        container = self.layout.container(record)
        return [slot.find() for slot in self.view(shape, container.name, len(container.variables))] if container else []

    def is_collapsed(self, shape: Shape) -> bool:
        """Whether casts have made one shape of so many kinds of record that it stands for any pointer at all."""
        records = shape.find().records
        return (
            len(records) > MOST_RECORD_KINDS
            and len({self.layout.lineage(each)[-1] for each in records}) > MOST_RECORD_KINDS
        )

    def holding(self, slot: Slot) -> Shape:
        shape = Shape()
        shape.views[ARRAY] = [slot]
        return shape

    def declare(self, shape: Shape, pointee: Type | None) -> None:
        """Note what the source's type says that a shape is."""
        pointee = pointee.innermost if pointee else None
        if pointee and pointee.kind is TypeKind.RECORD:
            if pointee.record not in shape.find().records:
                self._changing(shape.find()).add_records(only(pointee.record))
            self.contents(shape, pointee.record)
            self.parts(shape, pointee.record)
            if items := self.layout.type_of(field := Field(pointee.record, ITEMS)):
                for slot in self.loose_slots(self.member(shape, field), items.innermost):
                    if not (slot.listed or slot.direct):
                        self._changing(slot).listed = True
        elif pointee and pointee.is_data_pointer:
            self.declare(self.element(shape).target, pointee.target)

    def unify(self, first: Shape, second: Shape) -> None:
        pending = [(first, second)]
        while pending:
            kept, gone = map(Shape.find, pending.pop())
            if kept is gone:
                continue
            self._changing(gone)._merged = self._changing(kept)
            kept.add_records(gone.records)
            kept.indexed |= gone.indexed
            kept.contained |= gone.contained
            kept.holder = kept.holder or gone.holder
            for kind, slots in gone.views.items():
                mine = kept.views.setdefault(kind, [])
                pending += [self._merge(one, other) for one, other in zip(mine, slots, strict=False)]
                mine += slots[len(mine) :]
            if kept.holder:
                self._publish(kept)

    def unify_slots(self, first: Slot, second: Slot) -> None:
        self.unify(*self._merge(first, second))

    def _merge(self, first: Slot, second: Slot) -> tuple[Shape, Shape]:
        """Make two slots one, and return their targets, which are yet to be unified."""
        kept, gone = first.find(), second.find()
        if gone.name and not kept.name:
            kept, gone = gone, kept
        if kept is not gone:
            self._changing(gone)._merged = self._changing(kept)
            kept.generic |= gone.generic
            kept.link |= gone.link
            kept.queued |= gone.queued
            kept.always |= gone.always
            kept.padded |= gone.padded
            kept.listed |= gone.listed
            kept.overwritten |= gone.overwritten
            kept.destroyed |= gone.destroyed
            kept.rearmed |= gone.rearmed
        return kept._target, gone._target

    def _place(self, name: str, label: str, held: Type | None, field: Field | None = None) -> Shape:
        if (address := self.named.get(f"$&{name}")) is None:
            self._name(address := self.slot(), f"$&{name}", label)
            is_untyped = held is not None and _is_untyped(held) and field not in self.layout.drafted.elements
            address.generic = is_untyped or field in self.layout.drafted.generic
            self.declare(address.target, held)
        return address.target

    def _publish(self, shape: Shape) -> None:
        """Whatever a program-wide slot leads to is program-wide too, and needs a name."""
        pending = [shape]
        while pending:
            shape = pending.pop()
            if (holder := shape.holder) is None:
                continue
            for kind, slots in shape.views.items():
                for position, slot in enumerate(slot.find() for slot in slots):
                    if not slot.name:
                        direct = kind == ARRAY and holder.name.startswith("$&")
                        stem = holder.name.replace("$&", "$", 1)
                        self._name(slot, stem if direct else f"{stem}.{kind}{position}", holder.label)
                        slot.generic, slot.direct = holder.generic, direct
                        pending.append(slot.target)


def _restore(part: _Mergeable, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(part, name, value)


def _is_untyped(held: Type) -> bool:
    while held.target is not None:
        held = held.target
    return held.kind is TypeKind.VOID
