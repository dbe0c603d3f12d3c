"""What expressions are lowered to: places, and the terms of C++."""

from dataclasses import dataclass
from typing import NamedTuple

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.ir.operations import Operand


class Register(NamedTuple):
    name: str


class Memory(NamedTuple):
    address: Operand
    type: SourceType


Place = Register | Memory


@dataclass(frozen=True)
class Term:
    """An expression with its type: an object in some place, a computed value, or one still to be evaluated."""

    type: SourceType
    place: Place | None = None
    value: Operand = 0  # if it has no place
    movable: bool = False  # whoever uses it may gut it
    pending: Node | None = None  # not evaluated yet, so that an object can be built where it is wanted
    elements: "tuple[Term, ...] | None" = None  # `{a, b}` in a model: the arguments of some constructor
    key: Operand | None = None  # see `terms.key_of`
    path: tuple[object, ...] = ()  # the temporary that it is, and then the member
    written: Node | None = None  # the expression, if it is an argument of a modelled call

    @property
    def is_class(self) -> bool:
        return self.type.shape is Shape.RECORD

    @property
    def is_nothing(self) -> bool:
        return self.type.shape is Shape.VOID and self.elements is None


class Result(NamedTuple):
    """What a modelled function returns, and where an object is to be built."""

    type: SourceType
    into: Term | None
    used: bool = True
