"""Making terms from expressions, and using them."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import arithmetic, builtins, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp.classes import Class, Part
from ownership.frontend.lowering.scopes import Variable
from ownership.frontend.lowering.values import Memory, Register, Term
from ownership.ir.models import CONVERSION
from ownership.ir.operations import Access, Local, Operand
from ownership.ir.types import Location

_VARIABLES = (Kind.VARIABLE, Kind.PARAMETER, Kind.FIELD)
_MOST_GUARDED = 32  # parts of one object; each call repeats their cleanup, which a long table cannot afford


def later(node: Node) -> Term:
    return Term(node.type, pending=node)


def number(cx: Context, value: Operand) -> Term:
    return Term(cx.symbols.tree.integer, value=value)


def at_address(address: Operand, type_: SourceType, *, movable: bool = False) -> Term:
    return Term(type_, Memory(address, type_), movable=movable)


def class_of(cx: Context, term: Term) -> Class:
    return cx.types.class_of(term.type)


def lineage(cx: Context, term: Term) -> list[Class]:
    """Its class and all that this derives from. Empty if it is no object."""
    return class_of(cx, term).lineage if term.is_class else []


def is_callable(cx: Context, term: Term) -> bool:
    """Whether it is a function object of the program's own."""
    return term.is_class and class_of(cx, term).is_callable


def is_a(cx: Context, term: Term, base: SourceType) -> bool:
    return term.is_class and cx.types.class_of(base) in class_of(cx, term).lineage


def wrapped_type(cx: Context, term: Term, wanted: SourceType) -> SourceType | None:
    """The type that a modelled object refers to, if it is a wrapper that must be converted to give what is wanted."""
    if not term.is_class or (wanted.shape is Shape.RECORD and is_a(cx, term, wanted)):
        return None
    class_ = class_of(cx, term)
    results = (code for routine in class_.routines(CONVERSION, exactly=True) for code in routine.body)
    is_wrapper = len(class_.parts) == 1 and any(each.form == "follow" for code in results for each in code.parts)
    return class_.parts[0].type.target if is_wrapper else None


def of(cx: Context, node: Node, *, lasting: bool = False) -> Term:
    """Evaluate an expression, short of reading the object that it names. A `lasting` temporary outlives it."""
    node = cx.unwrap(node)
    if is_new_object(cx, node):
        return build(cx, node.at, node.type, [later(node)], lasting=lasting)
    if node.operator == ",":
        cx.effect(node.children[0])
        return of(cx, node.children[1], lasting=lasting)
    if node.kind in (Kind.IMPLICIT_CAST, Kind.CAST) and _keeps_object(node):
        inner = of(cx, node.children[-1], lasting=lasting)
        return inner if _hides_class(cx, node.type) else replace(inner, type=node.type)
    if node.kind is Kind.CALL and not (node.referenced.kind is Kind.FUNCTION and builtins.is_builtin(node.referenced)):
        return cx.call(node)
    if is_lvalue(cx, node):
        place = cx.place(node)  # a reference may be bound to an object of a class that is derived from its own
        return Term(place.type if isinstance(place, Memory) and _hides_class(cx, node.type) else node.type, place)
    return Term(node.type, value=cx.value(node), key=literal_key(cx, node))


def evaluate(cx: Context, node: Node) -> None:
    """Evaluate an expression, or all those of a list in braces, only for their effects."""
    if node.kind not in (Kind.INITIALISER_LIST, Kind.IMPLIED):
        cx.effect(node)
    for child in node.children if node.kind is Kind.INITIALISER_LIST else ():
        evaluate(cx, child)


def force(cx: Context, term: Term) -> Term:
    return of(cx, term.pending) if term.pending else term


def is_new_object(cx: Context, node: Node) -> bool:
    """Whether an expression makes an object, and does not just name one."""
    if not node.type.is_aggregate:
        return False
    node = without_wrappers(cx, node)
    if node.kind is Kind.CALL:
        return not gives_reference(cx, node)
    if node.operator == ",":
        return is_new_object(cx, node.children[1])
    if node.kind is Kind.CONDITIONAL:
        return any(is_new_object(cx, arm) for arm in node.children[1:])
    if node.kind is Kind.IMPLICIT_CAST:  # the array behind an initializer list
        return node.type.shape is Shape.RECORD and node.children[0].type.shape is Shape.ARRAY
    return node.kind in (Kind.INITIALISER_LIST, Kind.LAMBDA, Kind.IMPLIED)


def without_wrappers(cx: Context, node: Node) -> Node:
    """The expression inside the casts that change nothing of its type."""
    while (node := cx.unwrap(node)).kind in (Kind.IMPLICIT_CAST, Kind.CAST) and _is_alike(
        node.type, node.children[-1].type
    ):
        node = node.children[-1]
    return node


def _is_alike(one: SourceType, other: SourceType) -> bool:
    if one.shape is not other.shape:
        return False
    return (
        one.declaration is other.declaration
        if one.shape is Shape.RECORD
        else one.is_aggregate or one.unqualified is other.unqualified
    )


def is_lvalue(cx: Context, node: Node) -> bool:
    node = cx.unwrap(node)
    match node.kind:
        case Kind.IMPLICIT_CAST | Kind.CAST:
            return _keeps_object(node) and is_lvalue(cx, node.children[-1])
        case Kind.CALL:
            return gives_reference(cx, node)
        case Kind.CONDITIONAL if node.type.shape is not Shape.VOID:  # a choice between values has them read first
            arms = (arm for arm in node.children[1:] if arm.type.shape is not Shape.VOID)  # the other may throw
            return node.type.shape is Shape.ARRAY or all(_is_unread(cx, arm) and is_lvalue(cx, arm) for arm in arms)
        case Kind.NAME if node.type.is_number and node.type.is_const and node.referenced not in cx.variables:
            return node.referenced.type.is_reference  # a constant need have no storage
        case Kind.MEMBER:
            return node.referenced.kind is not Kind.ENUMERATOR
    if node.operator == ",":
        return is_lvalue(cx, node.children[1])
    assigns = node.operator in ("=", "++x", "--x", ".*", "->*") or node.kind is Kind.COMPOUND_ASSIGNMENT
    return assigns or places.is_place(node)


def _is_unread(cx: Context, arm: Node) -> bool:
    return arm.type.is_aggregate or cx.unwrap(arm).kind is not Kind.IMPLICIT_CAST or arm.type.is_const


def _keeps_object(cast: Node) -> bool:
    source, target = cast.children[-1].type, cast.type
    if target.shape is Shape.POINTER:
        return source.shape is Shape.POINTER and not source.is_null and source.is_data_pointer == target.is_data_pointer
    return target.shape is Shape.RECORD or _is_alike(source, target) or _is_pun(cast)


def _is_pun(cast: Node) -> bool:
    """Whether a cast is like `reinterpret_cast<char &>(object)`. One to a value would first read or convert it."""
    operand = cast.children[-1]
    is_variable = operand.kind in (Kind.NAME, Kind.MEMBER) and operand.referenced.kind in _VARIABLES
    return cast.kind is Kind.CAST and cast.type.is_number and (is_variable or operand.type.shape is Shape.RECORD)


def _hides_class(cx: Context, base: SourceType) -> bool:
    """Whether this is one of the private bases in which a library keeps the methods of its public classes."""
    return base.shape is Shape.RECORD and cx.types.class_of(base).is_bare


def gives_reference(cx: Context, node: Node) -> bool:
    if node.referenced.is_function:
        return node.referenced.type.result.is_reference
    if is_elided(node):
        return False
    callee = cx.unwrap(node.children[0])
    pointer = (callee.children[1] if callee.operator in (".*", "->*") else callee).type.decayed
    return pointer.shape is Shape.POINTER and pointer.target.result.is_reference


def is_elided(node: Node) -> bool:
    """Clang names no constructor for a copy that may be left out."""
    return len(node.children) == node.argument_count and not node.referenced.is_function


# Using terms


def read(cx: Context, at: Location, term: Term) -> Operand:
    """Its value, which for a record or an array is its address."""
    if term.pending:
        return cx.value(term.pending)
    if term.elements is not None:
        return read(cx, at, term.elements[0]) if term.elements else 0
    return term.value if term.place is None else places.read(cx, at, term.place)


def fetched(cx: Context, at: Location, term: Term) -> Term:
    """A number or a pointer as it is now, whatever happens to its place."""
    return Term(term.type.decayed, value=cx.builder.snapshot(at, read(cx, at, term)), key=term.key)


def address(cx: Context, at: Location, term: Term) -> Operand:
    term = force(cx, term)
    if isinstance(term.place, Register) and term.place.name.startswith("%"):  # a model's variable has no address
        term = fetched(cx, at, term)
    if term.place is not None:
        return places.address_of(cx, term.place)
    if term.type.is_aggregate or term.type.shape is Shape.FUNCTION:
        return term.value
    copy = places.temporary(cx, term.type)
    places.write(cx, at, copy, term.value)
    return copy.address


def followed(cx: Context, at: Location, pointer: Term) -> Term:
    return at_address(read(cx, at, pointer), pointer.type.target)


def slot(cx: Context, at: Location, whole: Term, part: Part) -> Term:
    """A member as it is stored: a reference is a pointer."""
    found = cx.builder.member(at, address(cx, at, whole), part.field)
    path = (*whole.path, part.field.name) if whole.path else ()
    return Term(part.type, Memory(found, part.type), movable=whole.movable, path=path)


def truncate(cx: Context, at: Location, whole: Term, part: Part) -> None:
    """Cut a bit-field that was just initialised down to its width."""
    if part.node and part.node.is_bit_field:
        place = Memory(cx.builder.member(at, address(cx, at, whole), part.field), part.type)
        places.write(cx, at, place, arithmetic.truncated(cx, at, places.read(cx, at, place), part.node))


def member(cx: Context, at: Location, whole: Term, part: Part) -> Term:
    stored = slot(cx, at, whole, part)
    return followed(cx, at, stored) if part.type.is_reference else stored


def as_base(whole: Term, base: Class) -> Term:
    return replace(whole, type=base.type, place=whole.place and Memory(whole.place[0], base.type))


def build(cx: Context, at: Location, type_: SourceType, arguments: list[Term], *, lasting: bool = False) -> Term:
    """A temporary, which is destroyed at the end of the full expression."""
    made = temporary(cx, type_, lasting=lasting)
    cx.construct(at, made, arguments)
    destroy_later(cx, made)
    return made


def temporary(cx: Context, type_: SourceType, *, lasting: bool = False) -> Term:
    memory = places.lasting(cx, type_) if lasting else places.temporary(cx, type_)
    return Term(type_, memory, movable=True, path=(memory.address,))


def destroy_later(cx: Context, made: Term) -> None:
    if needs_destroying(cx, made.type) and isinstance(local := made.path[0], Local):
        cx.scopes.finalise_with(local, lambda at: cx.destroy(at, made))


def needs_destroying(cx: Context, type_: SourceType) -> bool:
    return type_.innermost.shape is Shape.RECORD and cx.types.class_of(type_.innermost).needs_destroying


def give_value(cx: Context, at: Location, target: Term) -> None:
    """An object is filled with numbers that the IR does not spell out."""
    if isinstance(target.place, Memory):
        cx.builder.remark(at, Access.WRITES, target.place.address)


@contextmanager
def partial_construction(cx: Context) -> Iterator[Callable[[Term], None]]:
    """Gives a function to call on each finished part. Until the object is whole, an exception destroys those."""
    guards: list[Variable] = []

    def finished(part: Term) -> None:
        if needs_destroying(cx, part.type) and len(guards) < _MOST_GUARDED:
            guards.append(cx.scopes.defer(block=False))
            guards[-1].abandon = partial(cx.destroy, target=part)

    yield finished
    for guard in guards:
        guard.abandon = None


# Keys


def key_of(cx: Context, term: Term) -> Operand | None:
    """What a string or a number in a temporary was made from, so that two copies of one key are seen to be the same."""
    return term.key if term.key is not None else cx.cpp.keys.get(term.path)


def note_key(cx: Context, target: Term, source: Term) -> None:
    key = key_of(cx, source)
    if key is None and source.type.is_aggregate and isinstance(source.place, Memory):
        key = source.place.address
    elif key is None and not isinstance(source.place, Memory):
        key = source.place.name if source.place else source.value
    if target.path and key is not None:
        cx.cpp.keys[target.path] = key


def note_derived_key(cx: Context, made: Term, arguments: Sequence[Term]) -> None:
    """Text that is put together from literals and one other value differs as that value does."""
    keys = []
    for argument in arguments:
        note_key(cx, made, argument)
        keys.append(cx.cpp.keys.pop(made.path, None))
    varying = [key for key in keys if not isinstance(key, int)]
    if made.path and len(varying) == 1 and varying[0] is not None:
        cx.cpp.keys[made.path] = varying[0]


def literal_key(cx: Context, node: Node) -> int | None:
    literal = cx.uncast(node)
    return zlib.crc32("".join(spelled.tokens(literal)[:1]).encode()) if literal.kind is Kind.STRING else None
