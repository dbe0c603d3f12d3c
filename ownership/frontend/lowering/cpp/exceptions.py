"""`throw`, `try`, and the way out that each call would take. Only linking can tell which calls do throw."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context, Try
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.scopes import Variable
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.operations import ANY_EXCEPTION, LIBRARY_EXCEPTION, End, Handler, Opaque, Operation, Stage, Throw
from ownership.ir.types import Location


def unwinding(cx: Context, at: Location) -> tuple[Stage, ...]:
    """What an exception from here would pass through. Empty if it could only end the program."""
    if cx.cpp.cleaning or not cx.symbols.exceptions:
        return ()
    stages, alive = [], cx.scopes.alive()
    for attempt in reversed(cx.cpp.tries):
        ending = alive[len(cx.scopes.alive()) - len(cx.scopes.alive(since=attempt.depth)) :]
        alive = alive[: len(alive) - len(ending)]
        names = tuple(variable.name for variable in ending if variable.name)
        stages.append(Stage((*_cleanup(cx, at, ending), *([End(at, names)] if names else [])), attempt.handlers))
    return (*stages, Stage(_cleanup(cx, at, alive), ())) if cx.cpp.propagates else tuple(stages)


def _cleanup(cx: Context, at: Location, variables: list[Variable]) -> tuple[Operation, ...]:
    """Each variable's is lowered once, and shared by all the calls in its scope."""
    operations: list[Operation] = []
    for variable in reversed(variables):
        if run := variable.abandon or variable.finalise:
            if (variable, run) not in cx.cpp.cleanups:
                cx.cpp.cleaning = True
                captured = cx.builder.capture(lambda: run(at))
                cx.cpp.cleaning = False
                if captured is None:
                    raise Unsupported(f"the model of a destructor may not branch, at line {at.line}")
                cx.cpp.cleanups[variable, run] = captured
            operations += cx.cpp.cleanups[variable, run]
    return tuple(operations)


def throw(cx: Context, node: Node) -> None:
    if not node.children:
        types = cx.cpp.caught[-1] if cx.cpp.caught else ()
    else:
        thrown = node.children[0]
        types, value = _caught_as(cx, thrown.type.decayed), cx.value(thrown)
        if thrown.type.is_data_pointer:
            cx.builder.emit(Opaque(node.at, None, (value,), "throw"))
    if cx.root.kind is Kind.DESTRUCTOR and not cx.cpp.tries:
        cx.builder.doubt(node.at, "this exception leaves a destructor, and what its callers own may leak")
    cx.builder.emit(Throw(node.at, types, True, unwinding(cx, node.at)))
    cx.builder.jump(node.at)


def guess(cx: Context, at: Location, function: Node) -> None:
    """A library function that has no model may throw the library's exceptions, and what handlers around it catch.

    One that never returns may throw anything.
    """
    kind = ANY_EXCEPTION if function.never_returns else LIBRARY_EXCEPTION
    cx.builder.emit(Throw(at, (kind,), False, unwinding(cx, at), is_guess=True))
    for name in dict.fromkeys(handler.type or "" for attempt in cx.cpp.tries for handler in attempt.handlers):
        cx.builder.emit(Throw(at, (name,), False, unwinding(cx, at), is_guess=True))


def guess_from_settings(cx: Context, at: Location, container: SourceType) -> None:
    """A container's method may pass on an exception from the program's comparator or hash, whose calls are not made."""
    classes = cx.types.class_of(container).settings
    operators = [each.definition for class_ in classes for each in class_.methods(Kind.METHOD, "operator()")]
    for operator in (each for each in operators if each and not each.cpp.throws_nothing):
        operator.tree.expand(operator)
        if any(node.kind in (Kind.THROW, Kind.CALL) for node in operator.walk()):
            cx.builder.emit(Throw(at, (ANY_EXCEPTION,), False, unwinding(cx, at), is_guess=True))


def _caught_as(cx: Context, type_: SourceType) -> tuple[str, ...]:
    """The names of the types whose handlers catch this one, starting with its own."""
    if type_.shape is Shape.RECORD:
        return tuple(dict.fromkeys(cx.types.class_of(each).name for each in type_.public_lineage))
    if type_.shape is Shape.POINTER:
        return tuple(f"{name} *" for name in (*_caught_as(cx, type_.target), "void"))
    return (type_.unqualified.spelling,)


def try_statement(cx: Context, node: Node) -> None:
    body, *catches = node.children
    variables = [next((child for child in catch.children if child.kind is Kind.VARIABLE), None) for catch in catches]
    types = [_caught_as(cx, variable.type.referent) if variable else () for variable in variables]
    handlers = tuple(Handler(next(iter(names), None), cx.builder.new_block()) for names in types)
    after = cx.builder.new_block()
    cx.cpp.tries.append(Try(cx.scopes.depth, handlers))
    cx.statement(body)
    cx.cpp.tries.pop()
    for catch, variable, names, handler in zip(catches, variables, types, handlers, strict=True):
        cx.builder.jump(node.at, after)
        cx.builder.current = handler.block
        cx.scopes.open(block=True)
        if variable:
            _receive(cx, variable)
        cx.cpp.caught.append(names)
        cx.statement(catch.children[-1])
        if node in cx.root.children and cx.root.kind in (Kind.CONSTRUCTOR, Kind.DESTRUCTOR):  # it throws again
            cx.builder.emit(Throw(catch.end, names, True, unwinding(cx, catch.end)))
            cx.builder.jump(catch.end)
        cx.cpp.caught.pop()
        cx.scopes.close(catch.end)
    cx.builder.fall_into(node.at, after)


def _receive(cx: Context, variable: Node) -> None:
    """The exception lives elsewhere, and is not followed. A handler that takes it by value ends its own copy."""
    at, type_ = variable.at, variable.type.referent
    cx.cpp.bound[variable] = caught = Memory(cx.builder.borrowed(at, "catch"), type_)
    if variable.type.shape is Shape.RECORD and cx.types.class_of(type_).manages_itself:
        copy = terms.build(cx, at, type_.unqualified, [Term(type_, caught)], lasting=True)
        cx.cpp.bound[variable] = Memory(terms.address(cx, at, copy), type_)
