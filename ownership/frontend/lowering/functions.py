"""One function."""

from functools import partial

from ownership.frontend.libclang.coroutines import YIELD, Coroutine, parts_of
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.lowering import blocks, control, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import coroutines, methods
from ownership.frontend.lowering.dispatch import Dispatcher
from ownership.frontend.lowering.omissions import note_omissions
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.types import is_passed_as_value
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Local, Opaque
from ownership.ir.types import plain_name
from ownership.ir.units import FRAME, Function


def lower_function(symbols: Symbols, name: str, definition: Node, *, resumed: bool = False) -> Function:
    """C++ takes addresses without a word, so it may take a second try to know which variables live in memory.

    Of a coroutine, this is the ramp. If it is `resumed`, it is the body.
    """
    addressed: set[Node] = set()
    while True:
        cx = Dispatcher(symbols, definition.at)
        cx.read(definition)
        _find_addressed(cx, definition)
        addressed |= cx.addressed
        cx.addressed = set(addressed)
        function = _lower(cx, name, definition, resumed)
        if cx.addressed == addressed:
            if resumed or not _coroutine_of(definition):
                note_omissions(cx, name)
            return function
        addressed = cx.addressed


def _coroutine_of(definition: Node) -> Coroutine | None:
    return next((parts_of(child) for child in definition.children if child.kind is Kind.COROUTINE), None)


def _lower(cx: Context, name: str, definition: Node, resumed: bool) -> Function:
    coroutine = _coroutine_of(definition)
    body = next((child for child in reversed(definition.children) if child.kind in (Kind.BLOCK, Kind.TRY)), None)
    if not (body or coroutine or (cx.is_cpp and definition.cpp.is_defaulted)):
        raise Unsupported("it has no body")
    cx.scopes.open(block=True)
    parameters = methods.receive_this(cx, definition) if cx.is_cpp else []
    parameters += [_receive(cx, parameter) for parameter in definition.parameters]
    if cx.is_cpp:
        methods.begin(cx, definition, body)
    if coroutine and resumed:
        coroutines.body(cx, coroutine)
        parameters.append(FRAME)
    elif coroutine:
        title = f"{plain_name(name)}::body{name.removeprefix(plain_name(name))}"
        write = partial(lower_function, cx.symbols, title, definition, resumed=True)
        coroutines.ramp(cx, coroutine, cx.symbols.implied(title, definition.at, write), parameters)
    elif body:
        blocks.sequence(cx, body.children if body.kind is Kind.BLOCK else [body])
    blocks.return_with(cx, (body or definition).end, None)
    control.finish_gotos(cx)
    function = Function(
        name,
        definition.at,
        parameters,
        cx.scopes.types,
        cx.types.convert(cx.returns),
        cx.builder.finish(),
        variadic=definition.type.is_variadic,
        system=definition.in_system_header,
        declared=cx.scopes.declared,
    )
    if cx.is_cpp:
        methods.describe(cx, function, definition)
    if resumed:
        function.overrides = ()
    return function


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
        if node.kind not in (Kind.SIZEOF, Kind.LAMBDA):
            pending += reversed(node.children)


def _receive(cx: Context, parameter: Node) -> str:
    """Declare a parameter, and give the register in which it arrives."""
    type_, by_value = cx.types.passed(parameter.type), is_passed_as_value(parameter.type)
    is_address = parameter.type.is_aggregate or (parameter.type.is_reference and not by_value)
    in_memory = parameter in cx.addressed and not is_address
    if in_memory and parameter.type.is_reference and (cx.returns.is_reference or cx.root.name == YIELD):
        return _receive_referent(cx, parameter)
    variable = cx.variables[parameter] = cx.scopes.declare(parameter.name or "$unnamed", type_, in_memory=in_memory)
    if parameter.type.is_reference and (in_memory or not by_value):
        cx.cpp.bound[parameter] = Memory(Local(variable.name) if by_value else variable.name, parameter.type.target)
    if not in_memory:
        return variable.name
    incoming = f"{variable.name}@0"
    cx.scopes.types[incoming] = type_
    places.write(cx, parameter.at, Memory(Local(variable.name), parameter.type.referent), incoming)
    return incoming


def _receive_referent(cx: Context, parameter: Node) -> str:
    """Put a `const T &` that came as a value in memory that outlives the call, since `min(a, b)` returns it.

    A promise may likewise keep the address of what is yielded.
    """
    variable = cx.scopes.declare(parameter.name, cx.types.passed(parameter.type), in_memory=False)
    cx.variables[parameter], address = variable, cx.builder.temporary()
    cx.builder.emit(Opaque(parameter.at, address, (), "referent"))
    cx.cpp.bound[parameter] = Memory(address, parameter.type.target)
    places.write(cx, parameter.at, Memory(address, parameter.type.referent), variable.name)
    return variable.name
