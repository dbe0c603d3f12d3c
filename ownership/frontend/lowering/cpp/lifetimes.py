"""Library objects that the program constructs or destroys by hand.

What a string or a container allocates for itself is not followed, as its destructor is sure to run once. After a
placement `new` or an explicit destructor call that is no longer sure, so a *ghost* block stands for that memory.
"""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import calls
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.operations import Argument, FunctionAddress, Local, Opaque, Operand, Store
from ownership.ir.types import Field, Location

_GHOST = "$memory"


def declare(cx: Context, at: Location, variable: Node, declared: Term) -> bool:
    """Give a ghost to a local variable whose destructor the function calls by hand. Return whether it has one."""
    if not (_allocates(cx, declared.type) and variable in _destroyed_by_name(cx)):
        return False
    cx.cpp.ghosted.add(declared.place[0] if declared.place else 0)
    _allocate(cx, at, declared)
    return True


def placed(cx: Context, at: Location, storage: Node, made: Term) -> None:
    """Give a ghost to an object that a placement `new` has made, if a local variable names its storage."""
    named = cx.uncast(storage)
    named = cx.uncast(named.children[0]) if named.operator == "&" else named
    is_local = named.kind is Kind.NAME and named.referenced.kind is Kind.VARIABLE and named.referenced.cpp.scopes
    if is_local and named.referenced.cpp.owner.is_function and _allocates(cx, made.type):
        cx.cpp.ghosted.add(made.type.declaration)
        _allocate(cx, at, made)
    else:
        unmanaged(cx, at, made.type)


def unmanaged(cx: Context, at: Location, type_: SourceType) -> None:
    """An object's life starts or ends apart from its storage, as in a union, and no ghost follows it."""
    class_ = cx.types.class_of(type_) if type_.shape is Shape.RECORD else None
    if class_ and any(each.allocates for each in (class_, *class_.components)):
        cx.builder.doubt(at, f"this '{class_.node.cpp.qualified_name}' leaks its memory unless it is destroyed by hand")


def destroyed(cx: Context, at: Location, target: Term) -> None:
    """Release an object's ghost. One that another function may have given it escapes."""
    if not (_allocates(cx, target.type) and isinstance(target.place, Memory)):
        return
    address = target.place.address
    if (address if isinstance(address, Local) else target.type.declaration) in cx.cpp.ghosted:
        ghost = Argument(cx.builder.load(at, _cell(cx, at, target), True), cx.types.pointer_to(cx.symbols.tree.void))
        calls.emit(cx, at, FunctionAddress("operator delete"), [ghost], cx.symbols.tree.void, used=False)
    elif not terms.class_of(cx, target).parts:
        cx.builder.emit(Opaque(at, None, (address,), terms.class_of(cx, target).destructor_name.partition("@")[0]))


def is_confined(cx: Context, target: Term) -> bool:
    """Whether an object is a local variable that is never copied or changed: only its constant methods are called."""
    variable = next((node for node, place in cx.cpp.bound.items() if place == target.place), None)
    if variable is None or not isinstance(target.place, Memory) or not isinstance(target.place.address, Local):
        return False
    if any(node.kind is Kind.CONDITIONAL for node in variable.walk()):  # it is built in one of several ways
        return False

    def uses(root: Node) -> int:
        return sum(node.kind in (Kind.NAME, Kind.CAPTURE) and node.referenced is variable for node in root.walk())

    nodes = list(cx.root.walk())
    methods = (each for each in nodes if each.kind is Kind.CALL and each.children and each.referenced.is_function)
    firsts = (cx.uncast(each.children[0]) for each in methods if each.referenced.cpp.is_const)
    objects = (cx.uncast(each.children[0]) if each.kind is Kind.MEMBER and each.children else each for each in firsts)
    reads = sum(each.kind is Kind.NAME and each.referenced is variable for each in objects)
    return reads == uses(cx.root) and not any(uses(each) for each in nodes if each.kind is Kind.LAMBDA)


def destroys_by_hand(cx: Context) -> bool:
    return any(node.kind is Kind.MEMBER and node.referenced.kind is Kind.DESTRUCTOR for node in cx.root.walk())


def _allocates(cx: Context, type_: SourceType) -> bool:
    return type_.shape is Shape.RECORD and cx.types.class_of(type_).allocates


def _destroyed_by_name(cx: Context) -> set[Node]:
    if cx.cpp.destroyed is None:
        members = (node for node in cx.root.walk() if node.kind is Kind.MEMBER and node.children)
        objects = (cx.uncast(node.children[0]) for node in members if node.referenced.kind is Kind.DESTRUCTOR)
        cx.cpp.destroyed = {each.referenced for each in objects if each.kind is Kind.NAME}
    return cx.cpp.destroyed


def _allocate(cx: Context, at: Location, target: Term) -> None:
    size = Argument(cx.builder.unknown(at), cx.types.convert(cx.symbols.tree.integer))
    ghost = calls.emit(cx, at, FunctionAddress("operator new"), [size], cx.symbols.tree.void.pointer, used=True)
    cx.builder.emit(Store(at, _cell(cx, at, target), ghost, True))


def _cell(cx: Context, at: Location, target: Term) -> Operand:
    return cx.builder.member(at, terms.address(cx, at, target), Field(terms.class_of(cx, target).name, _GHOST))
