"""A coroutine is two functions. Callers call its *ramp*, which makes the frame and returns. Its *body* runs later.

The frame is a block from `new` that holds the promise, and a handle points to it. The body keeps its variables as any
function does, and goes on at each suspension point as if it had been resumed.
"""

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.coroutines import Coroutine
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import blocks, branches, conditions
from ownership.frontend.lowering.context import Context, Exit, Try
from ownership.frontend.lowering.cpp import allocation, terms
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.operations import (
    RESUMPTION,
    Argument,
    Call,
    End,
    FunctionAddress,
    Handler,
    Local,
    Opaque,
    Operand,
    Timing,
)
from ownership.ir.types import Location
from ownership.ir.units import FRAME


def ramp(cx: Context, coroutine: Coroutine, body: FunctionAddress, parameters: list[str]) -> None:
    at, type_ = cx.root.at, coroutine.promise.type
    frame = _make_frame(cx, at, coroutine)
    arguments = [Argument(each, cx.scopes.types[each]) for each in parameters]
    arguments.append(Argument(frame, cx.types.pointer_to(type_)))

    def start(_: Location) -> None:
        timing = Timing.LATER if coroutine.is_eager else Timing.PERHAPS
        cx.builder.emit(Call(at, None, body, tuple(arguments), cx.types.convert(cx.symbols.tree.void), timing=timing))
        cx.builder.emit(Opaque(at, None, tuple(each.value for each in arguments[:-1] if each.type.target), RESUMPTION))

    starter = cx.scopes.defer(block=True)  # it runs once the result is made
    starter.finalise, starter.abandon = start, lambda where: _destroy_frame(cx, where, frame, coroutine)
    cx.statement(coroutine.returning)


def _make_frame(cx: Context, at: Location, coroutine: Coroutine) -> Operand:
    promise, originals = coroutine.promise, {each.name: each for each in cx.root.parameters}
    promise.tree.expand(promise)
    for name in (each for each in promise.walk() if each.kind is Kind.NAME and each.name in originals):
        cx.cpp.bound[name.referenced] = cpp_places.named(cx, originals[name.name])  # it names the frame's copy
    cx.scopes.open(block=False)
    frame = cx.value(coroutine.allocation)
    if coroutine.on_no_memory:
        made, failed = cx.builder.new_block(), cx.builder.new_block()
        branches.compare(cx, at, frame, "!=", 0, made, failed)
        cx.builder.current = failed
        cx.statement(coroutine.on_no_memory)
        cx.builder.current = made
    cx.cpp.bound[promise] = Memory(frame, promise.type)
    initialiser = [terms.later(promise.children[-1])] if promise.has_initialiser else []
    cx.construct(at, terms.at_address(frame, promise.type), initialiser)
    cx.scopes.close(at)
    return frame


def _destroy_frame(cx: Context, at: Location, frame: Operand, coroutine: Coroutine) -> None:
    allocation.delete(cx, at, Term(coroutine.promise.type.pointer, value=frame), spelled.Form(False, False))


def body(cx: Context, coroutine: Coroutine) -> None:
    at, end, promise = cx.root.at, coroutine.body.end, coroutine.promise
    cx.scopes.declare(FRAME, cx.types.pointer_to(promise.type), in_memory=False)
    found = promise_in(cx, at, terms.at_address(FRAME, promise.type))
    cx.cpp.bound[promise] = Memory(terms.address(cx, at, found), promise.type)
    cx.returns, cx.cpp.returned, cx.cpp.propagates = cx.symbols.tree.void, None, False
    for parameter in (each for each in cx.root.parameters if each.type.shape is Shape.RECORD):
        _move_to_frame(cx, parameter)
    final, handler = cx.builder.new_block(), Handler(None, cx.builder.new_block())
    cx.cpp.final = Exit(final, cx.scopes.depth)
    cx.cpp.tries += [Try(cx.scopes.depth, (handler,))] if coroutine.on_exception else []
    blocks.full_expression(cx, coroutine.initial)
    cx.statement(coroutine.body)
    blocks.sequence(cx, [coroutine.on_falling_off] if coroutine.on_falling_off else [])
    cx.builder.jump(end, final)
    cx.cpp.tries.clear()
    cx.builder.current = handler.block
    blocks.sequence(cx, [coroutine.on_exception] if coroutine.on_exception else [])
    cx.builder.fall_into(end, final)
    _finish(cx, end, coroutine)


def _move_to_frame(cx: Context, parameter: Node) -> None:
    given = Term(parameter.type, cpp_places.named(cx, parameter), movable=not parameter.type.is_const)
    variable = cx.scopes.declare(parameter.name or "$unnamed", cx.types.convert(parameter.type), in_memory=True)
    cx.cpp.bound[parameter] = place = Memory(Local(variable.name), parameter.type)
    cx.construct(parameter.at, kept := Term(parameter.type, place), [given])
    variable.finalise = lambda at: cx.destroy(at, kept)


def _finish(cx: Context, at: Location, coroutine: Coroutine) -> None:
    """A coroutine that does not stop at its final suspension point destroys its own frame."""
    point = coroutine.final
    cx.scopes.open(block=False)
    ready = _test(cx, point)
    cx.effect(point.children[2])
    blocks.return_with(cx, at, None)
    cx.builder.current = ready
    cx.scopes.close(at)
    _destroy_frame(cx, at, FRAME, coroutine)


def co_return(cx: Context, node: Node) -> None:
    """Its last child is the promise's call, in which Clang repeats any operand that has a value."""
    for each in node.children if node.children[-1].name == "return_void" else node.children[-1:]:
        blocks.full_expression(cx, each)
    assert cx.cpp.final is not None
    cx.scopes.end(node.at, cx.scopes.alive(since=cx.cpp.final.depth))
    cx.builder.jump(node.at, cx.cpp.final.block)


def suspend(cx: Context, point: Node) -> None:
    """A suspension point, short of `await_resume`. If that follows, `await_suspend` has not given the frame away."""
    at, ready = point.at, _test(cx, point)
    cx.cpp.timing = Timing.PERHAPS
    cx.effect(point.children[2])
    cx.cpp.timing = Timing.NOW
    cx.builder.emit(Opaque(at, None, (), RESUMPTION))
    cx.builder.jump(at, ready, abandoned := cx.builder.new_block())
    cx.builder.current = abandoned
    _abandon(cx, at)
    cx.builder.current = ready


def _abandon(cx: Context, at: Location) -> None:
    """Destroy a frame that is suspended. Nothing shows that this happens, so what its variables still own escapes."""
    assert cx.cpp.final is not None
    variables = cx.scopes.alive(since=cx.cpp.final.depth)
    cx.scopes.finalise(at, variables)
    named = [each for each in variables if each.name]
    held = tuple(Local(each.name) if each.in_memory else each.name for each in named)
    cx.builder.emit(Opaque(at, None, held, "coroutine_handle::destroy"))
    cx.builder.emit(End(at, tuple(each.name for each in named)))
    cx.builder.jump(at)


def _test(cx: Context, point: Node) -> int:
    """Make the awaiter, and go on where it is not ready. Give the block for where it is."""
    awaiter, is_ready, _ = point.children
    cx.cpp.bound[awaiter] = Memory(terms.address(cx, point.at, terms.of(cx, awaiter)), awaiter.type)
    ready, waiting = cx.builder.new_block(), cx.builder.new_block()
    conditions.branch(cx, is_ready, ready, waiting)
    cx.builder.current = waiting
    return ready


def promise_in(cx: Context, at: Location, frame: Term) -> Term:
    """A generator's promise changes at each resumption, so an unknown object stands for it."""
    is_generator = frame.is_class and terms.class_of(cx, frame).is_generator
    return terms.at_address(cx.builder.borrowed(at, "the promise"), frame.type) if is_generator else frame
