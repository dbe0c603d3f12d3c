"""Statements."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported, cleanup_function
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import calls, control, expressions, initialisers, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import exceptions
from ownership.frontend.lowering.cpp import statements as cpp_statements
from ownership.ir.operations import Argument, Local, Opaque, Operand, Return
from ownership.ir.types import Location
from ownership.ir.units import RESULT


def statement(cx: Context, node: Node) -> None:
    node = control.enter_labels(cx, node)
    match node.kind:
        case _ if node.is_expression:
            full_expression(cx, node)
        case Kind.BLOCK:
            cx.scopes.open(block=True)
            sequence(cx, node.children)
            cx.scopes.close(node.end)
        case Kind.DECLARATIONS:
            for variable in node.children:
                if variable.kind is Kind.VARIABLE or (cx.is_cpp and variable.kind is Kind.UNEXPOSED_DECLARATION):
                    declare(cx, variable)
        case Kind.IF:
            control.if_statement(cx, node)
        case Kind.RETURN:
            _return(cx, node)
        case Kind.WHILE | Kind.DO | Kind.FOR:
            control.loop(cx, node)
        case Kind.RANGE_FOR:
            cpp_statements.range_for(cx, node)
        case Kind.TRY:
            exceptions.try_statement(cx, node)
        case Kind.SWITCH:
            control.switch(cx, node)
        case Kind.BREAK | Kind.CONTINUE:
            control.leave(cx, node)
        case Kind.GOTO:
            control.goto(cx, node.at, node.children)
        case Kind.COMPUTED_GOTO:
            control.computed_goto(cx, node)
        case Kind.ASSEMBLY:
            _assembly(cx, node)
        case Kind.ATTRIBUTED if node.first_token not in ("_Defer", "defer"):
            sequence(cx, node.children)
        case Kind.EMPTY | Kind.ATTRIBUTE:
            pass
        case _:
            raise Unsupported(f"unsupported statement '{node.first_token}' at line {node.at.line}")


def sequence(cx: Context, nodes: list[Node]) -> None:
    for node in nodes:
        statement(cx, node)


def full_expression(cx: Context, node: Node) -> None:
    cx.scopes.open(block=False)
    expressions.effect(cx, node)
    cx.scopes.close(node.at)


def statement_expression(cx: Context, node: Node) -> Operand:
    block = node.children[0]
    if node.type.shape is Shape.VOID:
        statement(cx, block)
        return 0
    copy = places.temporary(cx, node.type) if node.type.is_aggregate else None
    last = open_statement_expression(cx, node)
    result = expressions.value(cx, last)
    result = places.write(cx, last.at, copy, result) if copy else cx.builder.snapshot(last.at, result)
    cx.scopes.close(block.end)
    return result


def open_statement_expression(cx: Context, node: Node) -> Node:
    """Lower it up to the expression that gives its value. The caller closes its scope."""
    *leading, last = (child for child in node.children[0].children if child.kind is not Kind.EMPTY)
    cx.scopes.open(block=True)
    sequence(cx, leading)
    last = control.enter_labels(cx, last)
    return last.children[-1] if last.kind is Kind.ATTRIBUTED else last


def return_with(cx: Context, at: Location, value: Operand | None) -> None:
    cx.scopes.finalise(at, cx.scopes.alive())
    cx.builder.terminate(Return(at, value))


def _return(cx: Context, node: Node) -> None:
    returns = cx.returns
    result = None
    cx.scopes.open(block=False)
    for returned in node.children:
        if returns.shape is Shape.VOID:
            expressions.effect(cx, returned)
        elif cx.is_cpp:
            result = cpp_statements.returned(cx, node.at, returned)
        elif returns.is_aggregate:
            places.write(cx, node.at, places.Memory(RESULT, returns), expressions.value(cx, returned))
        else:
            result = expressions.value(cx, returned)
    return_with(cx, node.at, result)
    cx.scopes.abandon()


def declare(cx: Context, node: Node) -> None:
    if node.has_static_storage:
        if not node.has_linkage:
            cx.symbols.static_local(node, cx.root)
        return
    if cx.is_cpp and cpp_statements.declare(cx, node):
        return
    written = [child for child in node.children if child.is_expression]
    initial = written.pop() if node.has_initialiser else None
    if written and node.type.has_variable_length:
        for length in written:
            full_expression(cx, length)
    cleanup = cleanup_function(node)
    in_memory = node.type.is_aggregate or node in cx.addressed or cleanup is not None
    variable = cx.variables[node] = cx.scopes.declare(
        node.name, cx.types.convert(node.type), in_memory=in_memory, at=node.at
    )
    if initial:
        cx.scopes.open(block=False)
        initialisers.initialise(cx, node.at, places.named(cx, node), initial)
        cx.scopes.close(node.at)
    if cleanup:
        callee, returns = cx.symbols.function(cleanup), cleanup.type.result
        arguments = [Argument(Local(variable.name), cx.types.pointer_to(node.type))]
        variable.finalise = lambda at: calls.emit(cx, at, callee, arguments, returns, used=False)


def _assembly(cx: Context, node: Node) -> None:
    """An operand that is not read as a value is an output, or is used in memory."""
    labels = [child.children[0] for child in node.children if child.kind is Kind.LABEL_ADDRESS]
    operands: list[Operand] = []
    outputs: list[str] = []
    cx.scopes.open(block=False)
    for child in map(cx.unwrap, node.children):
        if not places.is_place(child):
            operands.append(expressions.value(cx, child))
        elif isinstance(place := places.place(cx, child), places.Memory):
            operands.append(place.address)
        else:
            operands.append(place.name)
            outputs.append(place.name)
    cx.builder.emit(Opaque(node.at, outputs[0] if outputs else None, tuple(operands), "asm"))
    for output in outputs[1:]:
        cx.builder.emit(Opaque(node.at, output, (), "asm"))
    cx.scopes.close(node.at)
    if labels:
        control.goto(cx, node.at, labels, may_go_on=True)
