"""Shapes and slots, and their unification.

A shape describes what a pointer points to. A slot is a kind of place that holds a pointer: a field,
a global, or the elements of a container. Each slot has one ownership variable.

A shape may be seen as several things at once, an array here and a list there. The views are kept
side by side, so unification never fails, and it ends on recursive types because nothing is copied.

A *specified* container has a spec, like `GList`. A *modelled* class has a model, like `std::vector`.
"""

import re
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
"""The view of memory that holds pointers directly: what a `T **` points to, whether one pointer or many."""
CALLBACK = "()"
"""The view of a function: its result, then its parameters."""

_MADE_UP = re.compile(r"\.\$[\w$]+")  # an anonymous member, or one that a spec or a model adds
_NO_RECORDS: frozenset[str] = frozenset()  # each empty set would take more room than its shape


class _Mergeable:
    """A member of a union-find structure."""

    __slots__ = ("_merged", "will_be_undone")

    def __init__(self) -> None:
        self._merged: Self | None = None
        self.will_be_undone = False  # it was changed within `Shapes.temporary_changes`

    def find(self) -> Self:
        root = self._merged
        if root is None:
            return self
        while root._merged is not None:
            root = root._merged
        if not (root.will_be_undone or self.will_be_undone):
            self._merged = root
        return root


class Shape(_Mergeable):
    __slots__ = ("indexed", "is_element", "named_slot", "records", "views")

    def __init__(self) -> None:
        self._merged, self.will_be_undone = None, False  # `super()` would double the cost, and there are millions
        self.views: dict[str, list[Slot]] = {}  # its slots as an ARRAY, a CALLBACK or a named container
        self.records = _NO_RECORDS  # the records it is known to be
        self.indexed = False  # whether pointer arithmetic moves over it
        self.is_element = False  # it is an element of a modelled container, over which iterators move
        self.named_slot: Slot | None = None  # a program-wide slot that points here

    def add_records(self, records: frozenset[str]) -> None:
        if not records <= self.records:
            self.records = records if self.records <= records else self.records | records

    def has_slot(self, slot: "Slot") -> bool:
        return any(own.find() is slot for slots in self.find().views.values() for own in slots)

    @property
    def is_array(self) -> bool:
        """Whether this is an array. Memory that is indexed, but cast to several records, is taken to be a pool."""
        root = self.find()
        return root.indexed and not root.is_element and len(root.records) < 2

    @property
    def record(self) -> str | None:
        records = self.find().records
        return next(iter(records)) if len(records) == 1 else None


@lru_cache(maxsize=1 << 14)
def singleton(record: str) -> frozenset[str]:
    """The set of just this record. It is cached, so that all the shapes of that record share one set."""
    return frozenset([record])


class Slot(_Mergeable):
    __slots__ = (
        "_target",
        "always_owns",
        "destroyer_set_later",
        "direct",
        "field",
        "generic",
        "has_destroyer",
        "intrusive",
        "is_link",
        "label",
        "modelled",
        "name",
        "never_owns",
        "null_padded",
        "overwritten",
        "serial",
        "variable",
    )

    def __init__(self, variable: int, target: Shape, serial: int) -> None:
        super().__init__()
        self.serial = serial  # how many were made before it
        self._target = target
        self.variable = variable  # whether it owns; `variable + 1` is whether its container's destroyer releases
        self.name = ""  # empty unless the slot is program-wide, and so the same in every function
        self.label = ""  # the field or global behind that name, in the programmer's words
        self.field: Field | None = None  # that field
        self.direct = False  # it is that field or global itself, not the elements of what that points to
        self.has_destroyer = False  # its container may have a function that it runs on dropped elements
        self.destroyer_set_later = False  # its container is given a destroyer after it was made
        self.always_owns = False  # a spec says so, as of the pointer in a `unique_ptr`
        self.never_owns = False  # a model says so, of a member that only aliases
        self.modelled = False  # it is in the elements of a modelled container, such as a `std::vector`
        self.overwritten = False  # it is stored to, other than to make a new element
        self.null_padded = False  # null is put in it somewhere, to be filled in later
        self.is_link = False  # it is a field that points to its own kind of record, such as `next`
        self.intrusive = False  # it is the heads and links of one kind of intrusive list
        self.generic = False  # it is reached through a `void *`, so its users may not agree on what it holds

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
        self._adopting = {record.template for record in layout.records.values() if record.adopts}
        self.named: dict[str, Slot] = {}  # the program-wide slots: `$r.f` is a field, and `$&r.f` points to it
        self._permanent: dict[int, Slot] = {}
        self._variables = variables.of_group("")
        self._undo: list[Callable[[], object]] | None = None

    def begin_group(self, name: str) -> None:
        """Start a group of functions that call each other. New slots are numbered from a hash of its `name`."""
        self._variables = variables.of_group(name)

    @contextmanager
    def temporary_changes(self) -> Iterator[None]:
        """Undo on exit all that was added or merged, so that no function's walk depends on an earlier walk."""
        usual, self._variables = self._variables, variables.temporary()
        undo: list[Callable[[], object]] = []
        self._undo = undo
        try:
            yield
        finally:
            self._variables, self._undo = usual, None
            for step in reversed(undo):
                step()

    def slot(self, target: Shape | None = None) -> Slot:
        slot = Slot(next(self._variables), target or Shape(), len(self._permanent))
        if self._undo is None:
            self._permanent[slot.variable] = slot
        return slot

    def slot_numbered(self, variable: int) -> Slot:
        """The slot that has this variable. For a temporary slot, which is gone by now, it is a new blank one."""
        return self._permanent.get(variable) or Slot(variable, Shape(), len(self._permanent))

    def _changing(self, part: _Part) -> _Part:
        """Return `part`, having saved its state if changes are temporary. Call this before changing it."""
        if self._undo is not None and not part.will_be_undone:
            names = (*_Mergeable.__slots__, *(Shape if isinstance(part, Shape) else Slot).__slots__)
            self._undo.append(partial(_restore, part, {name: getattr(part, name) for name in names}))
            part.will_be_undone = True
            if isinstance(part, Shape):
                part.views = {kind: list(slots) for kind, slots in part.views.items()}
        return part

    def _name(self, slot: Slot, name: str, label: str) -> None:
        """Make a slot program-wide. Its variable then follows from its name, and so is the same in every run."""
        self._changing(slot).name, slot.label, self.named[name] = name, label, slot
        if self._undo is None:
            del self._permanent[slot.variable]
            self._permanent[variables.of_name(name, label)] = slot
        else:
            self._undo.append(partial(self.named.pop, name, None))
        slot.variable = variables.of_name(name, label)
        if slot.target.named_slot is None:
            self._changing(slot.target).named_slot = slot

    def view(self, shape: Shape, kind: str, size: int) -> list[Slot]:
        """The slots of `shape` seen as an array, a callback or the container named `kind`."""
        shape = shape.find()
        slots = shape.views.get(kind)
        if slots is None or len(slots) < size:
            slots = self._changing(shape).views.setdefault(kind, [])
            slots += [self.slot() for _ in range(size - len(slots))]
            self.note_destroyers(kind, slots)
            self._name_reachable(shape)
        return slots

    def note_destroyers(self, kind: str, slots: list[Slot]) -> None:
        for slot in slots if kind in self._adopting else ():
            self._changing(slot.find()).has_destroyer = True
        if container := self.containers.get(kind):
            for variable, slot in zip(container.variables, slots, strict=False):
                if variable in container.destroyed:
                    self._changing(slot.find()).has_destroyer = True

    def element(self, shape: Shape) -> Slot:
        """The slot of the pointer that is stored at an address of this shape."""
        return (shape.find().views.get(ARRAY) or self.view(shape, ARRAY, 1))[0].find()

    def variable(self, name: str, type_: Type | None) -> Shape:
        """The shape of the address of a global."""
        return self._named_address(name, plain_name(name), type_)

    def member(self, shape: Shape, field: Field) -> Shape:
        """The shape of a member's address. It is the same in every object, except in a specified container."""
        if (position := self.layout.part(field)) is not None:
            return self._part(self.parts(shape, field.record)[position], field)
        # In a specified container, a member is an element, an array of them, private, or else a pointer to a node. Its
        # role comes with the position of the element's type variable.
        role = self.layout.role(field)
        if role is None:
            label = _MADE_UP.sub("", f"{plain_name(field.record)}.{field.name}")
            address = self._named_address(f"{field.record}.{field.name}", label, self.layout.type_of(field), field)
            if self.layout.always_owns(field) and not self.element(address).always_owns:
                self._changing(self.element(address)).always_owns = True
            if self.layout.is_link(field) and not self.element(address).is_link:
                self._changing(self.element(address)).is_link = True
            if len(links := self.layout.list_heads.get(field, ())) == 1:  # it heads one kind of intrusive list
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
        """The shape of the address of a modelled class's member. If that is a record, the slot points to it."""
        type_ = self.layout.type_of(field)
        if self.layout.never_owns(field) and not slot.never_owns:
            self._changing(slot).never_owns = True
        if self.layout.always_owns(field) and not slot.always_owns:
            self._changing(slot).always_owns = True
        if type_ is None or type_.innermost.kind is not TypeKind.RECORD:
            return self.holding(slot)
        if self.layout.is_items(field) and not slot.target.is_element:
            self._changing(slot.target).is_element = True
        self.declare(slot.target, type_)
        return slot.target

    def loose_slots(self, element: Shape, type_: Type) -> list[Slot]:
        """The slots of the pointers in a container's element that no destructor looks after."""
        return [self.element(reduce(self.member, leaf.fields, element)) for leaf in self.layout.loose(type_)]

    def _share_elements(self, shape: Shape, cursor: Field) -> None:
        """Unify a container's elements with its nodes', where those are of another type, as in a queue's list."""
        container, node = self.layout.container(cursor.record), self.layout.node_type(cursor)
        if container and node and node.name != container.name:
            by_variable = dict(zip(container.variables, self.contents(shape, cursor.record), strict=True))
            for slot, argument in zip(self.view(shape, node.name, len(node.arguments)), node.arguments, strict=False):
                if isinstance(argument, Variable) and argument.name in by_variable:
                    self.unify_slots(by_variable[argument.name], slot)

    def contents(self, shape: Shape, record: str) -> list[Slot]:
        """The element slots of a specified container; none for any other record."""
        container = self.layout.container(record)
        return [slot.find() for slot in self.view(shape, container.name, len(container.variables))] if container else []

    def is_collapsed(self, shape: Shape) -> bool:
        """Whether casts have made one shape of so many kinds of record that it stands for any pointer at all."""
        records, lineage = shape.find().records, self.layout.lineage
        return len(records) > MOST_RECORD_KINDS and len({lineage(name)[-1] for name in records}) > MOST_RECORD_KINDS

    def holding(self, slot: Slot) -> Shape:
        """A new shape for the address of a pointer that is in `slot`."""
        shape = Shape()
        shape.views[ARRAY] = [slot]
        return shape

    def declare(self, shape: Shape, pointee: Type | None) -> None:
        """Note what the source's type says that a shape is, and make the slots of a container's elements."""
        pointee = pointee.innermost if pointee else None
        if pointee and pointee.kind is TypeKind.RECORD:
            if pointee.record not in shape.find().records:
                self._changing(shape.find()).add_records(singleton(pointee.record))
            self.contents(shape, pointee.record)
            self.parts(shape, pointee.record)
            model = self.layout.template(pointee.record)
            if model and (items := self.layout.type_of(field := Field(model.name, ITEMS))):
                for slot in self.loose_slots(self.member(shape, field), items.innermost):
                    if not (slot.modelled or slot.direct):
                        self._changing(slot).modelled = True
        elif pointee and pointee.is_data_pointer:
            self.declare(self.element(shape).target, pointee.target)

    def unify(self, first: Shape, second: Shape) -> None:
        """Make two shapes one, and so also the slots of the views that they have in common."""
        pending = [(first, second)]
        while pending:
            kept, gone = map(Shape.find, pending.pop())
            if kept is gone:
                continue
            self._changing(gone)._merged = self._changing(kept)
            kept.add_records(gone.records)
            kept.indexed |= gone.indexed
            kept.is_element |= gone.is_element
            kept.named_slot = kept.named_slot or gone.named_slot
            for kind, slots in gone.views.items():
                mine = kept.views.setdefault(kind, [])
                pending += [self._merge(one, other) for one, other in zip(mine, slots, strict=False)]
                mine += slots[len(mine) :]
            if kept.named_slot:
                self._name_reachable(kept)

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
            kept.is_link |= gone.is_link
            kept.intrusive |= gone.intrusive
            kept.always_owns |= gone.always_owns
            kept.never_owns |= gone.never_owns
            kept.null_padded |= gone.null_padded
            kept.modelled |= gone.modelled
            kept.overwritten |= gone.overwritten
            kept.has_destroyer |= gone.has_destroyer
            kept.destroyer_set_later |= gone.destroyer_set_later
        return kept._target, gone._target

    def _named_address(self, name: str, label: str, type_: Type | None, field: Field | None = None) -> Shape:
        """The shape of the address of a field or a global, which is made on first use."""
        if (address := self.named.get(f"$&{name}")) is None:
            self._name(address := self.slot(), f"$&{name}", label)
            address.field = field
            is_untyped = type_ is not None and _is_untyped(type_) and field not in self.layout.drafted.elements
            address.generic = is_untyped or field in self.layout.drafted.generic
            self.declare(address.target, type_)
        return address.target

    def _name_reachable(self, shape: Shape) -> None:
        """Name the slots that a program-wide slot leads to through `shape`, since they are program-wide too."""
        pending = [shape]
        while pending:
            shape = pending.pop()
            if (parent := shape.named_slot) is None:
                continue
            for kind, slots in shape.views.items():
                for position, slot in enumerate(slot.find() for slot in slots):
                    if not slot.name:
                        # What the address `$&r.f` holds is the field `$r.f`. Its elements are `$r.f.array0`.
                        direct = kind == ARRAY and parent.name.startswith("$&")
                        stem = parent.name.replace("$&", "$", 1)
                        self._name(slot, stem if direct else f"{stem}.{kind}{position}", parent.label)
                        slot.generic, slot.direct, slot.field = parent.generic, direct, parent.field
                        pending.append(slot.target)


def _restore(part: _Mergeable, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(part, name, value)


def _is_untyped(type_: Type) -> bool:
    while type_.target is not None:
        type_ = type_.target
    return type_.kind is TypeKind.VOID
