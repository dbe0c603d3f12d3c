"""What a model can do with a container's elements."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, invocation, terms
from ownership.frontend.lowering.cpp.classes import Part
from ownership.frontend.lowering.cpp.models import samples
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Access, Change, Comparison, Items, Local, Opaque, Operand, Remark, Store
from ownership.ir.types import SIZE, Field, Location

_DEEPEST = 4  # of containers within containers
_ROOM = "$room"  # the member that says how many elements fit before they have to move
_AMPLE = 1 << 62  # the room that is reserved if no count is given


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
        case "add" | "append" | "prepend", _:
            add(cx, at, elements, given, last=operation == "append", first=operation == "prepend")
        case "relocate", _:
            count = terms.read(cx, at, given[0]) if given else None
            cx.builder.emit(Remark(at, None, Access.MOVES, start(cx, at, elements), elements.method, source=count))
        case "invalidate", _:
            cx.builder.remark(at, Access.UNLINKS, terms.read(cx, at, given[0]), elements.method)
        case "reserve", _:
            cx.builder.remark(at, Access.RESERVES, start(cx, at, elements), elements.method)
            _set_room(cx, at, elements, terms.read(cx, at, given[0]) if given else _AMPLE)
        case "recount", _:
            _resize(cx, at, elements, to=terms.read(cx, at, given[0]))
        case "grow", _:
            _grow(cx, at, elements)
        case "pad", _:
            _change(cx, at, elements, Change.PAD)
            _extend(cx, at, elements, 0, terms.read(cx, at, given[0]) if given else cx.builder.unknown(at), [])
        case "resize", [Term(), *_]:
            before, count = _size(cx, at, elements), terms.fetched(cx, at, given[0]).value
            _change(cx, at, elements, Change.RESIZE, count)
            _extend(cx, at, elements, before, count, given[1:])
        case "ensure", [Term(), Term(), *_] if _is_built(cx, elements):
            lacks = _look_up(cx, at, elements, Change.LACKS, given[0], implicit=True).value
            _when(cx, at, lacks, "!=", 0, lambda: add(cx, at, elements, given))
            return _look_up(cx, at, elements, Change.ENSURE, given[0])
        case "reject", _ if is_inert(cx, elements.type):
            _lose_handles(cx, at, elements, given)
        case "reject", _:
            terms.build(cx, at, elements.type, given)
        case "find" | "lacks" | "ensure", _:
            return _look_up(cx, at, elements, Change(operation), given[0])
        case "remove", _:
            remove(cx, at, terms.at_address(terms.read(cx, at, given[0]), elements.type), elements.method)
            _resize(cx, at, elements, by=-1)
        case "dispose", _:
            _dispose(cx, at, elements, [terms.read(cx, at, each) for each in given])
        case "adopt", [Term()]:
            change(
                cx,
                at,
                Change.ADOPT,
                start(cx, at, elements),
                elements.type,
                elements.method,
                terms.read(cx, at, given[0]),
            )
        case "detach", [Term()]:
            _detach(cx, at, elements, given[0])
        case "copy" | "move", [Elements() as source]:
            _take_from(cx, at, elements, Change(operation), source)
        case "swap", [Elements() as other]:
            _swap(cx, at, elements, other)
        case _:
            if operation == "clear":
                _remark_on_destructor(cx, at, elements, Access.DROPS)
            _change(cx, at, elements, Change(operation), *(terms.read(cx, at, each) for each in given))
    return terms.number(cx, 0)


def _dispose(cx: Context, at: Location, elements: Elements, positions: list[Operand]) -> None:
    """Drop the element at a position, or with none all. They are released if the container has adopted them."""
    if not is_inert(cx, elements.type):
        how, place = (Change.REMOVE, positions[0]) if positions else (Change.CLEAR, start(cx, at, elements))
        cx.builder.emit(
            Items(at, None, how, place, cx.types.convert(elements.type), (), elements.method, disposes=True)
        )
    _resize(cx, at, elements, to=0, by=-1 if positions else None)


def _detach(cx: Context, at: Location, elements: Elements, pointer: Term) -> None:
    """Remove the element that is this pointer. Whatever it owned, the pointer now does."""
    position = cx.builder.offset(at, start(cx, at, elements), cx.builder.unknown(at))
    if elements.type.is_data_pointer:
        change(cx, at, Change.IDENTIFY, position, elements.type, elements.method, terms.read(cx, at, pointer))
    apply(cx, at, elements, "remove", [_position(elements, position)])


def _take_from(cx: Context, at: Location, elements: Elements, how: Change, source: Elements) -> None:
    if how is Change.COPY and samples.are_needed(cx, source.type):
        _when(cx, at, _size(cx, at, source), "!=", 0, lambda: samples.copy(cx, at, _last(cx, at, source)))
    if not is_inert(cx, elements.type):
        change(cx, at, how, start(cx, at, elements), elements.type, elements.method, start(cx, at, source))
    _resize(cx, at, elements, by=_size(cx, at, source))
    if how is Change.MOVE:
        cx.builder.remark(at, Access.CEDES, start(cx, at, source), elements.method)
        _resize(cx, at, source, to=0)


def _swap(cx: Context, at: Location, one: Elements, other: Elements) -> None:
    spare = one._replace(container=terms.temporary(cx, one.container.type.unqualified))
    begin(cx, at, spare, padded=False)
    for source, target in ((one, spare), (other, one), (spare, other)):
        _take_from(cx, at, target, Change.MOVE, source)


def _grow(cx: Context, at: Location, elements: Elements) -> None:
    """Move the elements to a new block, if there are any and they have filled the room that was reserved."""
    if samples.are_needed(cx, elements.type):
        size, room = _size(cx, at, elements), cx.builder.load(at, _cell(cx, at, elements, _ROOM), pointer=False)

        def relocate() -> None:
            _when(cx, at, size, ">=", room, lambda: samples.relocate(cx, at, _last(cx, at, elements)))

        _when(cx, at, size, "!=", 0, relocate)


def _set_room(cx: Context, at: Location, elements: Elements, count: Operand) -> None:
    if samples.are_needed(cx, elements.type):
        cx.builder.emit(Store(at, _cell(cx, at, elements, _ROOM), count, False))


def _extend(
    cx: Context, at: Location, elements: Elements, size: Operand, count: Operand, arguments: list[Term]
) -> None:
    """Go from `size` elements to `count`. If they are new and not just null, the last is built and stands for all."""

    def build() -> None:
        _resize(cx, at, elements, to=count - 1 if isinstance(count, int) else cx.builder.compute(at, "-", count, 1))
        add(cx, at, elements, arguments, last=True)

    if _is_built(cx, elements) or (arguments and not is_inert(cx, elements.type)):
        _when(cx, at, size, "<", count, build)
    _resize(cx, at, elements, to=count)


def _is_built(cx: Context, elements: Elements) -> bool:
    """Whether a default element gets its pointers from the program's own code, or gives them to it."""
    is_class = elements.type.shape is Shape.RECORD and not is_inert(cx, elements.type)
    return is_class and (cx.types.class_of(elements.type).runs_constructor or samples.are_needed(cx, elements.type))


def _last(cx: Context, at: Location, elements: Elements) -> Term:
    index = cx.builder.compute(at, "-", _size(cx, at, elements), 1)
    return terms.at_address(cx.builder.offset(at, start(cx, at, elements), index), elements.type)


def _when(
    cx: Context, at: Location, left: Operand, comparison: Comparison, right: Operand, emit: Callable[[], object]
) -> None:
    branches.choose(cx, at, partial(branches.compare, cx, at, left, comparison, right), [emit], lambda arm: arm())


def shift(cx: Context, at: Location, first: Term, last: Term) -> None:
    """The elements between two positions change places by assignment."""
    if first.type.is_data_pointer and last.type.is_data_pointer and samples.are_needed(cx, first.type.target):
        position, end = (terms.read(cx, at, each) for each in (first, last))
        _when(cx, at, position, "!=", end, lambda: samples.shift(cx, at, terms.at_address(position, first.type.target)))


def remove(cx: Context, at: Location, element: Term, method: str, leaves_gap: bool = False) -> None:
    cx.destroy(at, element)
    change(cx, at, Change.REMOVE, terms.address(cx, at, element), element.type, method, implicit=leaves_gap)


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
    _set_room(cx, at, elements, 0)
    if padded:
        _change(cx, at, elements, Change.PAD)


def add(
    cx: Context, at: Location, elements: Elements, arguments: Sequence[Term], last: bool = False, first: bool = False
) -> None:
    if is_inert(cx, elements.type):
        if any(each.pending or invocation.may_carry(cx, each) for each in arguments):
            arguments = [terms.build(cx, at, elements.type, list(arguments))]
        _lose_handles(cx, at, elements, arguments)
        _resize(cx, at, elements, by=1)
        return
    if elements.type.shape is Shape.RECORD:
        allocation.instantiate(cx, cx.types.class_of(elements.type))
    keys, cx.cpp.lacking = cx.cpp.lacking, ()
    made = change(cx, at, Change.RESERVE, start(cx, at, elements), elements.type, elements.method)
    cx.construct(at, terms.at_address(made, elements.type), arguments)
    _change(cx, at, elements, Change.ADD, made, *keys, last=last, first=first)
    _remark_on_destructor(cx, at, elements, Access.HOLDS)


def _lose_handles(cx: Context, at: Location, elements: Elements, values: Sequence[Term]) -> None:
    """The numbers in a container are not followed, and any `int` among them may be a descriptor."""
    spread = (each for value in values for each in value.elements or [value] if not each.pending)
    parts = (each for each in spread if not each.is_class or terms.class_of(cx, each).is_inert)
    given = ((each, terms.read(cx, at, each)) for each in parts if _has_int(cx, each.type))
    # An object's address stands for its numbers only if it is no part of something else, which would escape too.
    kept = tuple(operand for each, operand in given if isinstance(operand, Local if each.is_class else str))
    if kept:
        cx.builder.emit(Opaque(at, cx.builder.temporary(), kept, elements.method))


def _has_int(cx: Context, type_: SourceType) -> bool:
    if type_.shape is not Shape.RECORD:
        return type_.shape is Shape.INTEGER and type_.bits == cx.symbols.tree.integer.bits and not type_.is_unsigned
    class_ = cx.types.class_of(type_)
    return any(_has_int(cx, part.type) for each in (class_, *class_.bases) for part in each.parts if not part.many)


def _look_up(cx: Context, at: Location, elements: Elements, how: Change, key: Term, implicit: bool = False) -> Term:
    if how is not Change.FIND and key.type.is_number:
        _lose_handles(cx, at, elements, [key])
    if is_inert(cx, elements.type):
        if how is Change.ENSURE:
            _resize(cx, at, elements)
        unknown = cx.builder.unknown(at)
        return (
            terms.number(cx, unknown)
            if how is Change.LACKS
            else _position(elements, cx.builder.offset(at, start(cx, at, elements), unknown))
        )
    identity = terms.key_of(cx, key)
    identity = terms.read(cx, at, key) if identity is None else identity
    is_plain = key.type.is_aggregate or key.place is None
    row, sought = start(cx, at, elements), terms.read(cx, at, key) if is_plain and not key.pending else None
    if key.type.is_data_pointer and not key.type.target.is_number and terms.class_of(cx, elements.container).settings:
        sought = cx.builder.unknown(at)  # the program's own comparison may take two pointers as one key
    found = change(cx, at, how, row, elements.type, elements.method, identity, implicit=implicit, sought=sought)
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
    implicit: bool = False,
    sought: Operand | None = None,
    first: bool = False,
) -> str:
    result = cx.builder.temporary()
    gives = how in (Change.RESERVE, Change.FIND, Change.LACKS, Change.ENSURE)
    if not is_inert(cx, element):
        held = cx.types.convert(element)
        step = Items(
            at, result if gives else None, how, items, held, operands, method, False, last, implicit, sought, first
        )
        cx.builder.emit(step)
    return result


def _change(
    cx: Context,
    at: Location,
    elements: Elements,
    how: Change,
    *operands: Operand,
    last: bool = False,
    first: bool = False,
) -> None:
    if not is_inert(cx, elements.type):
        change(cx, at, how, start(cx, at, elements), elements.type, elements.method, *operands, last=last, first=first)
    _resize(cx, at, elements, to=0 if how is Change.CLEAR else None, by=1 if how is Change.ADD else None)


def _cell(cx: Context, at: Location, elements: Elements, name: str) -> Operand:
    return cx.builder.member(at, terms.address(cx, at, elements.container), Field(elements.part.field.record, name))


def _size(cx: Context, at: Location, elements: Elements) -> Operand:
    """Only the simulation follows the size of a container whose elements hold no pointers."""
    cell = _cell(cx, at, elements, SIZE)
    if not is_inert(cx, elements.type):
        return cx.builder.load(at, cell, pointer=False)
    cx.builder.emit(Remark(at, size := cx.builder.unknown(at), Access.MEASURES, cell))
    return size


def _resize(
    cx: Context, at: Location, elements: Elements, *, to: Operand | None = None, by: Operand | None = None
) -> None:
    """With neither, the size is no longer known."""
    size = cx.builder.compute(at, "+", _size(cx, at, elements), by) if by else to
    cell, size = _cell(cx, at, elements, SIZE), cx.builder.unknown(at) if size is None else size
    if is_inert(cx, elements.type):
        cx.builder.emit(Remark(at, None, Access.RESIZES, cell, source=size))
    else:
        cx.builder.emit(Store(at, cell, size, False))
