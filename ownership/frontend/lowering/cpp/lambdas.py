"""A lambda is a record of what it captures, and a method that finds those variables there."""

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, overloads, synthesis, terms
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.cpp.classes import Part
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Access, Opaque, Operand
from ownership.ir.types import Location


def capture(cx: Context, node: Node, closure: Term) -> None:
    """Clang places each field at the name that it captures, be that in the brackets or in the body."""
    class_ = terms.class_of(cx, closure)
    variables = _variables_in(node)
    cx.symbols.wanted += map(cx.symbols.function, bodies := class_.methods(Kind.METHOD, "operator()"))
    if not bodies and not node.in_system_header:  # it is generic
        cx.symbols.on_demand.append(class_.node)
    for part in class_.parts:
        target, variable = terms.slot(cx, node.at, closure, part), _variable_of(part, variables)
        if variable is None:
            this = cpp_places.this(cx, node.at)
            source = (
                this if part.type.shape is Shape.RECORD else Term(part.type, value=terms.address(cx, node.at, this))
            )
        elif part.node and variable.raw_location.position == part.node.raw_location.position:  # `[name = value]`
            variable.tree.expand(variable)
            source = terms.later(variable.children[-1])
        else:
            source = Term(variable.type.referent, cpp_places.named(cx, variable))
        cx.construct(node.at, target, [source])


def _variables_in(code: Node) -> dict[int, Node]:
    """The variable that is named at each position."""
    names = (node for node in code.walk() if node.kind in (Kind.NAME, Kind.CAPTURE))
    return {node.raw_location.position: node.referenced for node in names}


def _variable_of(part: Part, variables: dict[int, Node]) -> Node | None:
    """None for `this`."""
    return variables.get(part.node.raw_location.position) if part.node else None


def receive(cx: Context, method: Node, closure: Term) -> None:
    named = {each.name for each in _variables_in(method).values()}
    for part in terms.class_of(cx, closure).parts:
        unnamed = cpp_places.THIS if cpp_places.may_be_this(cx, part) else ""
        cx.cpp.captures[part.field.name if part.field.name in named else unnamed] = closure


def entry(cx: Context, at: Location, callable_: Term) -> Operand:
    """The address of a plain function that does what calling this object does."""
    class_ = terms.class_of(cx, callable_)
    method = None if class_.is_hidden else overloads.call_operator(cx, class_)
    if method is None:
        cx.builder.emit(Opaque(at, None, (terms.address(cx, at, callable_),), class_.node.cpp.qualified_name))
        return cx.builder.unknown(at)
    if not class_.is_inert:  # whoever keeps the function keeps a copy, and one day destroys it
        form = spelled.Form(is_global=True, is_array=False)
        copy = allocation.create(cx, at, class_.type, lambda made: cx.construct(at, made, [callable_]), form)
        cx.builder.remark(at, Access.BINDS, copy, synthesis.forwarder(cx, method).name)
        allocation.hand_over(cx, at, copy, class_)
    return synthesis.forwarder(cx, method)
