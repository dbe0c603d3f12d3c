"""What a path of a spec, such as `p->next` or `*out`, denotes at one call."""

from typing import Protocol, TypeVar

from ownership.ir.types import Field, Type, TypeKind
from ownership.program.layout import Layout
from ownership.spec.vocabulary import Path, Step

Value = TypeVar("Value")


class Domain(Protocol[Value]):
    """The operations on an analysis's values that evaluating a spec's path needs."""

    def load(self, address: Value, held: Type | None) -> Value:
        """What an address holds. `held` is its type, if that is known."""

    def member(self, address: Value, field: Field) -> Value:
        """The address of a member."""

    def element(self, address: Value, index: int | None) -> Value:
        """The address of an element. With no index, it is some element."""

    def record_at(self, address: Value) -> str:
        """The record that an address is known to point to, where its type does not say. It may be empty."""


def pointee(held: Type | None) -> Type | None:
    """The type of the memory that an argument or a result leads to. A record is passed by its address."""
    return held if held is None or held.kind is TypeKind.RECORD else held.target


def denoted(path: Path, root: Value, held: Type | None, layout: Layout, domain: Domain[Value]) -> Value:
    """Follow a path from the value of its root, which points to memory of type `held`."""
    value = root
    for step in path.steps:
        if step is Step.LOAD:
            value, held = domain.load(value, held), held.innermost.target if held else None
        elif isinstance(step, Field):  # a spec need not say which record the member belongs to
            record = step.record or (held.innermost.record if held else "") or domain.record_at(value)
            field = Field(layout.record_named(record) or record, step.name)
            value, held = domain.member(value, field), layout.type_of(field)
        else:
            value = domain.element(value, step if isinstance(step, int) else None)
    return value
