"""Which part of an object each element of an initialiser list sets, given designators and elided braces."""

from collections import deque
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.ir.types import Field

Path = tuple[Field | range, ...]
"""The way from an object to one of its parts. A range has several indices only for `[1 ... 5] =`."""


class Part(NamedTuple):
    path: Path
    type: SourceType
    value: Node
    member: Node | None = None  # its declaration, unless it is an element


class _Level:
    """A record or an array that is being filled, and the position in it."""

    def __init__(self, cx: Context, type_: SourceType) -> None:
        self.type = type_
        self.members = list(cx.types.members(type_.declaration).items()) if type_.shape is Shape.RECORD else []
        self.indices = range(1)

    @property
    def is_full(self) -> bool:
        length = len(self.members) if self.type.shape is Shape.RECORD else self.type.length
        return length is not None and self.indices.start >= length

    @property
    def step(self) -> Field | range:
        return self.members[self.indices.start][1] if self.members else self.indices

    @property
    def part_type(self) -> SourceType:
        return self.members[self.indices.start][0].type if self.members else self.type.target

    @property
    def member(self) -> Node | None:
        return self.members[self.indices.start][0] if self.members else None

    def move_to(self, first: int, last: int | None = None) -> None:
        self.indices = range(first, (first if last is None else last) + 1)

    def advance(self) -> None:
        union = bool(self.members) and self.type.declaration.kind is Kind.UNION
        self.move_to(len(self.members) if union else self.indices.stop)


def parts(cx: Context, type_: SourceType, node: Node, path: Path = (), member: Node | None = None) -> Iterator[Part]:
    """Everything that an initialiser sets, in order. No value is itself a list."""
    if node.kind is not Kind.INITIALISER_LIST:
        yield Part(path, type_, node, member)
    elif type_.is_aggregate and not (node.children and _is_string_for(cx, type_, node.children[0])):
        yield from _elements(cx, type_, node, path)
    else:
        for element in node.children:  # one, unless this is a vector
            yield from parts(cx, type_, element, path, member)


def _elements(cx: Context, type_: SourceType, node: Node, path: Path) -> Iterator[Part]:
    levels = [_Level(cx, type_)]
    for element in node.children:
        value = element
        if element.kind is Kind.DESIGNATION:
            *designators, value = element.children
            levels = _designate(cx, type_, deque(designators))
        if _find_room(cx, levels, value):
            steps = (*path, *(level.step for level in levels))
            yield from parts(cx, levels[-1].part_type, value, steps, levels[-1].member)
            levels[-1].advance()


def _find_room(cx: Context, levels: list[_Level], value: Node) -> bool:
    """Move out of what is full, and into aggregates whose braces are left out. False for an excess element."""
    while True:
        if levels[-1].is_full:
            if len(levels) == 1:
                return False
            levels.pop()
            levels[-1].advance()
        elif _fills(cx, levels[-1].part_type, value):
            return True
        else:
            levels.append(_Level(cx, levels[-1].part_type))


def _fills(cx: Context, type_: SourceType, value: Node) -> bool:
    if not type_.is_aggregate or value.kind is Kind.INITIALISER_LIST:
        return True
    if type_.shape is Shape.ARRAY:
        return _is_string_for(cx, type_, value)
    return value.type.shape is Shape.RECORD and value.type.declaration is type_.declaration


def _is_string_for(cx: Context, type_: SourceType, value: Node) -> bool:
    return type_.shape is Shape.ARRAY and type_.target.is_number and cx.unwrap(value).kind is Kind.STRING


def _designate(cx: Context, type_: SourceType, designators: deque[Node]) -> list[_Level]:
    levels: list[_Level] = []
    while designators:
        designator = designators.popleft()
        if designator.kind is Kind.FIELD_NAME:
            for member in cx.types.path(type_.declaration, designator.referenced):
                levels.append(level := _Level(cx, type_))
                level.move_to([candidate for candidate, _ in level.members].index(member))
                type_ = member.type
        else:
            levels.append(level := _Level(cx, type_))
            type_ = type_.target
            # `[1 ... 2]` looks like `[1][2]`, but for having more indices than the array has dimensions.
            following = sum(1 for _ in takewhile(lambda node: node.is_expression, designators))
            last = designators.popleft() if following > _rank(type_) else designator
            level.move_to(designator.constant or 0, last.constant or 0)
    return levels


def _rank(type_: SourceType) -> int:
    return 1 + _rank(type_.target) if type_.shape is Shape.ARRAY else 0
