"""Arrays, and classes that a list in braces fills member by member."""

from collections import deque
from collections.abc import Callable, Sequence

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, terms
from ownership.frontend.lowering.cpp.classes import Class, Part, initialiser_of
from ownership.frontend.lowering.cpp.models import items
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Operand
from ownership.ir.types import Location


def fill(cx: Context, at: Location, target: Term, braces: Node) -> None:
    """Clang shows the list as it is written, so the conversions of its elements are still to be found."""
    written = braces.children
    if not target.is_class:
        _fill(cx, at, target, deque(map(terms.later, written)))
        return
    class_ = terms.class_of(cx, target)
    if len(written) == 1 and terms.is_a(cx, terms.later(written[0]), target.type):
        cx.construct(at, target, [terms.later(written[0])])
    elif part := class_.items:
        doubled = (
            len(written) == 1 and written[0].kind is Kind.INITIALISER_LIST and written[0].type.shape is Shape.ARRAY
        )
        items.begin(cx, at, items.Elements(target, part, "constructor"), padded=not written)
        for element in written[0].children if doubled else written:
            items.add(cx, at, items.Elements(target, part, "constructor"), [terms.later(element)], last=True)
    elif _is_aggregate(class_):
        _fill(cx, at, target, deque(map(terms.later, written)))
    else:
        cx.construct(at, target, [terms.of(cx, each) for each in written])


def fill_with(cx: Context, at: Location, target: Term, arguments: Sequence[Term]) -> None:
    _fill(cx, at, target, deque(arguments))


def _is_aggregate(class_: Class) -> bool:
    return not class_.is_hidden and not any(each.cpp.is_provided for each in class_.methods(Kind.CONSTRUCTOR))


def _fill(cx: Context, at: Location, target: Term, remaining: deque[Term]) -> None:
    if target.type.shape is Shape.ARRAY:
        _fill_array(cx, at, target, remaining)
        return
    class_ = terms.class_of(cx, target)
    allocation.instantiate(cx, class_)
    with terms.partial_construction(cx) as finished:
        for base in class_.bases:
            finished(_take(cx, at, terms.as_base(target, base), remaining))
        for part in class_.parts:
            first = remaining[0].pending if remaining else None
            if first and first.kind is Kind.DESIGNATION and first.children[0].name == part.field.name:
                remaining[0] = terms.later(first := first.children[-1])
            if remaining and not (first and first.kind is Kind.DESIGNATION):
                finished(_take(cx, at, terms.slot(cx, at, target, part), remaining))
                terms.truncate(cx, at, target, part)
            elif class_.node.kind is not Kind.UNION:
                by_default(cx, at, target, part, zero=True)
                if terms.needs_destroying(cx, part.type):
                    finished(terms.slot(cx, at, target, part))


def _fill_array(cx: Context, at: Location, array: Term, remaining: deque[Term]) -> None:
    element, index = array.type.target, 0
    inner = element.innermost
    inert = inner.is_number or (
        inner.shape is Shape.RECORD and (class_ := cx.types.class_of(inner)).is_hidden and class_.is_inert
    )
    if terms.needs_destroying(cx, element):
        terms.give_value(cx, at, array)  # the loop that destroys it may seem to go past the last element
    with terms.partial_construction(cx) as finished:
        while remaining and index != array.type.length:
            if inert and (node := remaining[0].pending):  # a table of text or numbers is not worth a store for each
                terms.evaluate(cx, node)
                remaining.popleft()
            else:
                address = cx.builder.offset(at, terms.address(cx, at, array), index)
                finished(_take(cx, at, terms.at_address(address, element), remaining))
            index += 1


def _take(cx: Context, at: Location, part: Term, remaining: deque[Term]) -> Term:
    """Initialise one part from the next element, or from as many as it needs if its braces are left out."""
    if not remaining:
        cx.construct(at, part, [])
    elif _lacks_braces(cx, part.type, remaining[0]):
        _fill(cx, at, part, remaining)
    else:
        cx.construct(at, part, [remaining.popleft()])
    return part


def _lacks_braces(cx: Context, type_: SourceType, element: Term) -> bool:
    node = element.pending
    if node is None or node.kind is Kind.INITIALISER_LIST or not type_.is_aggregate:
        return False
    if type_.shape is Shape.ARRAY:
        return node.type.shape is not Shape.ARRAY
    class_ = cx.types.class_of(type_)
    return not terms.is_a(cx, element, type_) and _is_aggregate(class_) and bool(class_.parts)


def by_default(cx: Context, at: Location, whole: Term, part: Part, *, zero: bool) -> None:
    """A member that no initialiser names. Without `zero`, a plain number or pointer is left as it is."""
    if node := initialiser_of(part):
        outer, cx.cpp.this = cx.cpp.this, whole
        cx.construct(node.at, terms.slot(cx, at, whole, part), [terms.later(node)])
        cx.cpp.this = outer
    elif part.type.innermost.shape is Shape.RECORD:
        if zero or cx.types.class_of(part.type.innermost).needs_constructing:
            cx.construct(at, terms.slot(cx, at, whole, part), [])
    elif zero and not part.type.is_reference:
        cx.construct(at, terms.slot(cx, at, whole, part), [])


def each(cx: Context, at: Location, array: Term, visit: Callable[[Term], object]) -> None:
    """Do the same to every element of an array of any rank."""
    start = terms.address(cx, at, array)
    between(cx, at, start, lambda position: visit(terms.at_address(position, array.type.innermost)))


def between(
    cx: Context,
    at: Location,
    first: Operand,
    visit: Callable[[str], object],
    last: Operand | None = None,
    step: int = 1,
) -> None:
    """A loop over the positions from `first` up to `last`. Without that, it may end anywhere."""
    position = cx.builder.assign(at, cx.builder.temporary(), cx.builder.offset(at, first, 0))
    head, body, after = (cx.builder.new_block() for _ in range(3))
    cx.builder.fall_into(at, head)
    if last is None:
        cx.builder.jump(at, body, after)
    else:
        branches.compare(cx, at, position, "!=", last, body, after)
    cx.builder.current = body
    cx.scopes.open(block=True)
    visit(position)
    cx.scopes.close(at)
    cx.builder.assign(at, position, cx.builder.offset(at, position, step))
    cx.builder.jump(at, head)
    cx.builder.current = after
