"""What a model can do with a container's elements."""

from collections.abc import Sequence
from typing import NamedTuple

from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, invocation, terms
from ownership.frontend.lowering.cpp.classes import Part
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Access, Change, Items, Operand, Remark, Store
from ownership.ir.types import SIZE, Field, Location

_DEEPEST = 4  # of containers within containers


class Elements(NamedTuple):
    """The member of a container that is declared with `[]`."""

    container: Term
    part: Part
    method: str  # what the program called

    @property
    def type(self) -> SourceType:
        return self.part.type.target


def start(cx: Context, at: Location, elements: Elements) -> Operand:
    return cx.builder.member(at, terms.address(cx, at, elements.container), elements.part.field)


def apply(cx: Context, at: Location, elements: Elements, operation: str, arguments: Sequence[Term | Elements]) -> Term:
    given = [each for each in arguments if isinstance(each, Term)]
    match operation, arguments:
        case "size", _:
            return terms.number(cx, _size(cx, at, elements))
        case "end", _:
            return _position(elements, cx.builder.offset(at, start(cx, at, elements), _size(cx, at, elements)))
        case "add" | "append", _:
            add(cx, at, elements, given, last=operation == "append")
        case "relocate" | "reserve", _:
            access = Access.MOVES if operation == "relocate" else Access.RESERVES
            cx.builder.remark(at, access, start(cx, at, elements), elements.method)
        case "reject", _:
            if not is_inert(cx, elements.type):
                terms.build(cx, at, elements.type, given)
        case "find" | "lacks" | "ensure", _:
            return _look_up(cx, at, elements, Change(operation), given[0])
        case "remove", _:
            remove(cx, at, terms.at_address(terms.read(cx, at, given[0]), elements.type), elements.method)
            _resize(cx, at, elements, by=-1)
        case "copy" | "move", [Elements() as source]:
            _take_from(cx, at, elements, Change(operation), source)
        case _:
            if operation == "clear":
                _remark_on_destructor(cx, at, elements, Access.DROPS)
            _change(cx, at, elements, Change(operation), *(terms.read(cx, at, each) for each in given))
    return terms.number(cx, 0)


def _take_from(cx: Context, at: Location, elements: Elements, how: Change, source: Elements) -> None:
    if not is_inert(cx, elements.type):
        change(cx, at, how, start(cx, at, elements), elements.type, elements.method, start(cx, at, source))
        _resize(cx, at, elements, by=_size(cx, at, source))
    if how is Change.MOVE:
        _resize(cx, at, source, to=0)


def remove(cx: Context, at: Location, element: Term, method: str) -> None:
    cx.destroy(at, element)
    change(cx, at, Change.REMOVE, terms.address(cx, at, element), element.type, method)


def _remark_on_destructor(cx: Context, at: Location, elements: Elements, access: Access) -> None:
    """Inference knows that an element's destructor looks after it. The simulation must see what that frees."""
    if not is_inert(cx, elements.type) and terms.needs_destroying(cx, elements.type) and cx.cpp.depth < _DEEPEST:
        each = cx.builder.temporary()
        cx.cpp.depth += 1
        steps = cx.builder.capture(lambda: cx.destroy(at, terms.at_address(each, elements.type)))
        cx.cpp.depth -= 1
        if steps:
            cx.builder.emit(Remark(at, None, access, start(cx, at, elements), each, tuple(steps)))


def begin(cx: Context, at: Location, elements: Elements, *, padded: bool) -> None:
    _resize(cx, at, elements, to=0)
    if padded:
        _change(cx, at, elements, Change.PAD)


def add(cx: Context, at: Location, elements: Elements, arguments: Sequence[Term], last: bool = False) -> None:
    if is_inert(cx, elements.type):
        if any(each.pending or invocation.may_carry(cx, each) for each in arguments):
            terms.build(cx, at, elements.type, list(arguments))
        return
    if elements.type.shape is Shape.RECORD:
        allocation.instantiate(cx, cx.types.class_of(elements.type))
    keys, cx.cpp.lacking = cx.cpp.lacking, ()
    made = change(cx, at, Change.RESERVE, start(cx, at, elements), elements.type, elements.method)
    cx.construct(at, terms.at_address(made, elements.type), arguments)
    _change(cx, at, elements, Change.ADD, made, *keys, last=last)
    _remark_on_destructor(cx, at, elements, Access.HOLDS)


def _look_up(cx: Context, at: Location, elements: Elements, how: Change, key: Term) -> Term:
    if is_inert(cx, elements.type):
        unknown = cx.builder.unknown(at)
        return (
            terms.number(cx, unknown)
            if how is Change.LACKS
            else _position(elements, cx.builder.offset(at, start(cx, at, elements), unknown))
        )
    identity = terms.key_of(cx, key)
    identity = terms.read(cx, at, key) if identity is None else identity
    found = change(cx, at, how, start(cx, at, elements), elements.type, elements.method, identity)
    cx.cpp.lacking = (identity,) if how is Change.LACKS else ()
    if how is Change.ENSURE:
        _resize(cx, at, elements)
        _remark_on_destructor(cx, at, elements, Access.HOLDS)
    return terms.number(cx, found) if how is Change.LACKS else _position(elements, found)


def _position(elements: Elements, address: Operand) -> Term:
    return Term(elements.type.pointer, value=address)


def is_inert(cx: Context, element: SourceType) -> bool:
    inner = element.innermost
    return cx.types.class_of(inner).is_inert if inner.shape is Shape.RECORD else inner.shape is not Shape.POINTER


def change(
    cx: Context,
    at: Location,
    how: Change,
    items: Operand,
    element: SourceType,
    method: str,
    *operands: Operand,
    last: bool = False,
) -> str:
    result = cx.builder.temporary()
    gives = how in (Change.RESERVE, Change.FIND, Change.LACKS, Change.ENSURE)
    if not is_inert(cx, element):
        cx.builder.emit(
            Items(at, result if gives else None, how, items, cx.types.convert(element), operands, method, last=last)
        )
    return result


def _change(cx: Context, at: Location, elements: Elements, how: Change, *operands: Operand, last: bool = False) -> None:
    if not is_inert(cx, elements.type):
        change(cx, at, how, start(cx, at, elements), elements.type, elements.method, *operands, last=last)
        _resize(cx, at, elements, to=0 if how is Change.CLEAR else None, by=1 if how is Change.ADD else None)


def _size_cell(cx: Context, at: Location, elements: Elements) -> Operand:
    return cx.builder.member(at, terms.address(cx, at, elements.container), Field(elements.part.field.record, SIZE))


def _size(cx: Context, at: Location, elements: Elements) -> Operand:
    if is_inert(cx, elements.type):
        return cx.builder.unknown(at)
    return cx.builder.load(at, _size_cell(cx, at, elements), pointer=False)


def _resize(cx: Context, at: Location, elements: Elements, *, to: int | None = None, by: Operand | None = None) -> None:
    """With neither, the size is no longer known."""
    if not is_inert(cx, elements.type):
        size = cx.builder.compute(at, "+", _size(cx, at, elements), by) if by else to
        cx.builder.emit(
            Store(at, _size_cell(cx, at, elements), cx.builder.unknown(at) if size is None else size, False)
        )
