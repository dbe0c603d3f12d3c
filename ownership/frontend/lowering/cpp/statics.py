"""Static variables whose first value takes code to make."""

from ownership.frontend.libclang.kinds import EFFECTS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import branches
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.cpp import terms
from ownership.ir.operations import Global, Store


def needs_running(variable: Node) -> bool:
    if not variable.has_initialiser:
        return False
    if not variable.children:
        variable.tree.expand(variable)
    return variable.type.is_reference or any(map(_is_dynamic, variable.walk()))


def runs_in_place(cx: Context, local: Node) -> bool:
    """Whether a static local is initialised in its function.

    An object that holds pointers is initialised as a global is, if it can be: only there is it known to start empty.
    """
    inner = local.type.innermost
    is_inert = cx.types.class_of(inner).is_inert if inner.shape is Shape.RECORD else inner.is_number
    return needs_running(local) and (is_inert or not local.type.is_aggregate or any(map(_is_local, local.walk())))


def _is_dynamic(node: Node) -> bool:
    return node.kind in EFFECTS or node.kind is Kind.LAMBDA or _is_local(node)


def _is_local(node: Node) -> bool:
    """Whether it has a meaning only in a running function."""
    if node.kind is Kind.MEMBER and not node.children:  # of an unspoken `this`
        return True
    if node.kind is not Kind.NAME:
        return node.kind is Kind.THIS
    named = node.referenced
    is_variable = named.kind in (Kind.VARIABLE, Kind.PARAMETER, Kind.UNEXPOSED_DECLARATION)
    return is_variable and not named.has_static_storage and node.constant is None


def initialise(cx: Context, variable: Node) -> None:
    """Run the initialiser. A temporary that it binds a reference to is static too."""
    initial = variable.children[-1]
    outer, cx.in_static_initialiser = cx.in_static_initialiser, True
    cx.scopes.open(block=False)
    source = cpp_places.referent(cx, variable, initial) if variable.type.is_reference else terms.later(initial)
    cx.construct(variable.at, terms.at_address(cx.symbols.variable(variable), variable.type), [source])
    cx.scopes.close(variable.at)
    cx.in_static_initialiser = outer


def initialise_once(cx: Context, variable: Node, address: Global) -> None:
    """A static local is initialised when control first reaches it. A pointer is its own guard."""
    at, is_pointer = variable.at, variable.type.shape is Shape.POINTER
    cx.symbols.guarded.add(address)
    guard = address if is_pointer else cx.symbols.guard(address)
    first, after = cx.builder.new_block(), cx.builder.new_block()
    branches.compare(
        cx, at, cx.builder.load(at, guard, is_pointer and variable.type.is_data_pointer), "==", 0, first, after
    )
    cx.builder.current = first
    initialise(cx, variable)
    if not is_pointer:
        cx.builder.emit(Store(at, guard, 1, False))
    cx.builder.fall_into(at, after)
