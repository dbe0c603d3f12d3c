"""Statements."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported, cleanup_function
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import blocks, calls, control, initialisers, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import coroutines, exceptions, statics
from ownership.frontend.lowering.cpp import statements as cpp_statements
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Argument, Local, Opaque, Operand
from ownership.ir.units import RESULT


def statement(cx: Context, node: Node) -> None:
    node = blocks.enter_labels(cx, node)
    match node.kind:
        case _ if node.is_expression:
            blocks.full_expression(cx, node)
        case Kind.BLOCK:
            cx.scopes.open(block=True)
            blocks.sequence(cx, node.children)
            cx.scopes.close(node.end)
        case Kind.DECLARATIONS:
            for variable in node.children:
                if variable.kind is Kind.VARIABLE or (cx.is_cpp and variable.kind is Kind.UNEXPOSED_DECLARATION):
                    _declare(cx, variable)
                elif variable.kind is Kind.TYPEDEF:  # of a variable-length array
                    blocks.sequence(cx, variable.children)
        case Kind.VARIABLE | Kind.UNEXPOSED_DECLARATION:
            _declare(cx, node)
        case Kind.IF:
            control.if_statement(cx, node)
        case Kind.RETURN:
            _return(cx, node)
        case Kind.CO_RETURN:
            coroutines.co_return(cx, node)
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
            control.goto(cx, node.at, [name.referenced for name in node.children])
        case Kind.COMPUTED_GOTO:
            control.computed_goto(cx, node)
        case Kind.ASSEMBLY:
            _assembly(cx, node)
        case Kind.ATTRIBUTED if node.first_token not in ("_Defer", "defer"):
            blocks.sequence(cx, node.children)
        case Kind.EMPTY | Kind.ATTRIBUTE:
            pass
        case _:
            raise Unsupported(f"unsupported statement '{node.first_token}' at line {node.at.line}")


def _return(cx: Context, node: Node) -> None:
    returns = cx.returns
    result = None
    cx.scopes.open(block=False)
    for returned in node.children:
        if returns.shape is Shape.VOID:
            cx.effect(returned)
        elif cx.is_cpp:
            result = cpp_statements.returned(cx, node.at, returned)
        elif returns.is_aggregate:
            places.write(cx, node.at, Memory(RESULT, returns), cx.value(returned))
        else:
            result = cx.value(returned)
    blocks.return_with(cx, node.at, result)
    cx.scopes.abandon()


def _declare(cx: Context, node: Node) -> None:
    if node.has_static_storage:
        if not node.has_linkage:
            cx.symbols.wanted.append(address := cx.symbols.static_local(node, cx.root))
            if cx.is_cpp and statics.runs_in_place(cx, node):
                statics.initialise_once(cx, node, address)
        return
    if cx.is_cpp and cpp_statements.declare(cx, node):
        return
    written = [child for child in node.children if child.is_expression]
    initial = written.pop() if node.has_initialiser else None
    if written and node.type.has_variable_length:
        for length in written:
            blocks.full_expression(cx, length)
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
    operands: list[Operand] = []
    outputs: list[str] = []
    cx.scopes.open(block=False)
    for child in map(cx.unwrap, node.children):
        if not places.is_place(child):
            operands.append(cx.value(child))
        elif isinstance(place := cx.place(child), Memory):
            operands.append(place.address)
        else:
            operands.append(place.name)
            outputs.append(place.name)
    cx.builder.emit(Opaque(node.at, outputs[0] if outputs else None, tuple(operands), "asm"))
    for output in outputs[1:]:
        cx.builder.emit(Opaque(node.at, output, (), "asm"))
    cx.scopes.close(node.at)
    if node.is_asm_goto:
        control.goto(cx, node.at, cx.printed.asm_labels(node), may_go_on=True)
