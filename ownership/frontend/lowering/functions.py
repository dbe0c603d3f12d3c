"""One function."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering import control, places, statements
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.units import Function


def lower_function(symbols: Symbols, name: str, definition: Node) -> Function:
    cx = Context(symbols, definition.at)
    cx.read(definition)
    body = next(child for child in reversed(definition.children) if child.kind is Kind.BLOCK)
    _find_addressed(cx, body)
    cx.scopes.open(block=True)
    parameters = [_receive(cx, parameter) for parameter in definition.parameters]
    statements.sequence(cx, body.children)
    statements.return_with(cx, body.end, None)
    control.finish_gotos(cx)
    return Function(
        name,
        definition.at,
        parameters,
        cx.scopes.types,
        cx.types.convert(definition.type.result),
        cx.builder.finish(),
        variadic=definition.type.is_variadic,
        system=definition.in_system_header,
    )


def _find_addressed(cx: Context, body: Node) -> None:
    pending = [body]
    while pending:
        node = pending.pop()
        if node.kind is Kind.UNARY and node.operator == "&":
            operand = cx.unwrap(node.children[0])
            if operand.kind is Kind.NAME:
                cx.addressed.add(operand.referenced)
        elif node.kind is Kind.LABEL_ADDRESS:
            cx.addressed_labels += node.children
        if node.kind is not Kind.SIZEOF:
            pending += reversed(node.children)


def _receive(cx: Context, parameter: Node) -> str:
    """Declare a parameter, and give the register in which it arrives."""
    type_ = cx.types.convert(parameter.type)
    in_memory = parameter in cx.addressed and not parameter.type.is_aggregate
    variable = cx.variables[parameter] = cx.scopes.declare(parameter.name or "$unnamed", type_, in_memory=in_memory)
    if not in_memory:
        return variable.name
    incoming = f"{variable.name}@0"
    cx.scopes.types[incoming] = type_
    places.write(cx, parameter.at, places.named(cx, parameter), incoming)
    return incoming
