"""Expressions that name an object, and reading and writing what they name."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Memory, Place, Register
from ownership.ir.operations import Copy, Local, Operand, Store
from ownership.ir.types import Location


def place(cx: Context, node: Node) -> Place:
    """What an unwrapped expression names, by the rules of C."""
    match node.kind:
        case Kind.NAME:
            return named(cx, node.referenced)
        case Kind.MEMBER:
            return _member(cx, node)
        case Kind.SUBSCRIPT:
            return _element(cx, node)
        case Kind.UNARY if node.operator == "*":
            return Memory(cx.value(node.children[0]), node.type)
        case Kind.UNARY if node.operator in ("real", "imag"):
            return _part_of_number(cx, node)
        case Kind.COMPOUND_LITERAL:
            return _compound_literal(cx, node)
    return Memory(cx.value(node), node.type)  # a string, or a record that was computed


def is_place(node: Node) -> bool:
    if node.kind is Kind.NAME:
        return node.referenced.kind not in (Kind.ENUMERATOR, Kind.OTHER)
    return node.kind in (Kind.MEMBER, Kind.SUBSCRIPT, Kind.COMPOUND_LITERAL) or (
        node.kind is Kind.UNARY and node.operator in ("*", "real", "imag")
    )


def address(cx: Context, node: Node) -> Operand:
    return address_of(cx, cx.place(node))


def address_of(cx: Context, found: Place) -> Operand:
    """A variable that turns out to need an address is noted, and its function lowered again."""
    if isinstance(found, Memory):
        return found.address
    cx.addressed.update(node for node, variable in cx.variables.items() if variable.name == found.name)
    return found.name


def read(cx: Context, at: Location, source: Place) -> Operand:
    """The value in a place. That of a record, an array or a function is its address."""
    if isinstance(source, Register):
        return source.name
    if source.type.is_aggregate or source.type.shape in (Shape.FUNCTION, Shape.VOID):
        return source.address
    return cx.builder.load(at, source.address, source.type.is_data_pointer)


def write(cx: Context, at: Location, target: Place, value: Operand) -> Operand:
    """Gives the value of the assignment."""
    if isinstance(target, Register):
        cx.builder.assign(at, target.name, value)
        return value if isinstance(value, int) else target.name
    if target.type.is_aggregate:
        cx.builder.emit(Copy(at, target.address, value, cx.types.convert(target.type)))
        return target.address
    cx.builder.emit(Store(at, target.address, value, target.type.is_data_pointer))
    return value


def temporary(cx: Context, type_: SourceType) -> Memory:
    return Memory(cx.scopes.temporary(cx.types.convert(type_)), type_)


def lasting(cx: Context, type_: SourceType) -> Memory:
    """Unnamed memory that lasts to the end of the block, or of the program if it initialises a static variable."""
    converted = cx.types.convert(type_)
    is_static = cx.in_static_initialiser or not cx.root.is_function
    storage = cx.symbols.literal(converted) if is_static else cx.scopes.temporary(converted, block=True)
    return Memory(storage, type_)


def named(cx: Context, declaration: Node) -> Place:
    if variable := cx.variables.get(declaration):
        if variable.in_memory:
            return Memory(Local(variable.name), declaration.type)
        # A record parameter's register holds its address.
        return Memory(variable.name, declaration.type) if declaration.type.is_aggregate else Register(variable.name)
    symbol = cx.symbols.function if declaration.is_function else cx.symbols.variable
    return Memory(symbol(declaration), declaration.type)


def _member(cx: Context, node: Node) -> Memory:
    base = node.children[0]
    holder = base.type.target if base.type.shape is Shape.POINTER else base.type
    reached = cx.value(base)
    for member in cx.types.path(holder.declaration, node.referenced):
        reached = cx.builder.member(node.at, reached, cx.types.members(holder.declaration)[member])
        holder = member.type
    return Memory(reached, node.type)


def _element(cx: Context, node: Node) -> Place:
    left, right = node.children
    if left.type.is_number and right.type.is_number:
        return _part_of_number(cx, node)
    base, index = cx.values(node.children)
    if left.type.is_number:  # `2[array]`
        base, index = index, base
    return Memory(cx.builder.offset(node.at, base, index, node.type.stride), node.type)


def _part_of_number(cx: Context, node: Node) -> Register:
    """A lane of a vector, or half of a complex number."""
    cx.values(node.children)
    return Register(cx.builder.unknown(node.at))


def _compound_literal(cx: Context, node: Node) -> Memory:
    literal = lasting(cx, node.type)
    cx.initialise(node.at, literal, node.children[-1])
    return literal
