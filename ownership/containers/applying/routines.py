"""Split each routine in two: its body keeps the container's own memory, and its draft moves the elements.

The body is rid of every element, so inference still checks its nodes, arrays and copied keys, and gives it a signature
for those. Each call from outside then calls the body and the draft in turn. The draft is told the body's result.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.drafting.signature import Draft
from ownership.containers.source import destination, is_indirect
from ownership.containers.tracing.facts import Saw, Trace
from ownership.containers.tracing.values import Given
from ownership.ir.operations import Argument, Assign, Call, Compute, FunctionAddress, Load, Operation, Return, Text
from ownership.ir.types import Location, Type, TypeKind
from ownership.ir.units import RESULT as INTO
from ownership.ir.units import Block, Function
from ownership.spec.shorthand import VOID
from ownership.spec.success import succeeding
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Effect,
    Elements,
    Escape,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Set,
    Signature,
    Take,
)


def erase_elements(functions: Iterable[Function], traces: list[Trace]) -> None:
    loads = {each for trace in traces for each in trace.loads}
    tested = {each for trace in traces for each in trace.tested}
    dropped = {each for trace in traces for each in trace.stores | trace.hooks}
    arguments = {each for trace in traces for each in trace.arguments}
    for trace in traces:
        stored = {fact.detail.position for fact in trace.of(Saw.STORE) if isinstance(fact.detail, Given)}
        arguments |= {(call, place) for call, place, position in trace.passed_on if position in stored}

    def erased(operation: Operation) -> Operation:
        if isinstance(operation, Load) and id(operation) in loads:
            return _stand_in(operation.at, operation.result, id(operation) in tested)
        if isinstance(operation, Call):
            passed = enumerate(operation.arguments)
            kept = [replace(each, value=0) if (id(operation), place) in arguments else each for place, each in passed]
            return replace(operation, arguments=tuple(kept))
        return operation

    for function in functions:
        for block in function.blocks:
            block.operations = [erased(each) for each in block.operations if id(each) not in dropped]


def erase_parameters(function: Function, draft: Draft) -> None:
    function.blocks[0].operations[:0] = [
        _stand_in(function.at, function.parameters[position], may_be_null=True) for position in sorted(draft.taken_in)
    ]


def _stand_in(at: Location, register: str, may_be_null: bool) -> Operation:
    """A result that cannot be null lets the body's signature say whether an element was there."""
    return Compute(at, register, "?", ()) if may_be_null else Assign(at, register, Text())


def elements_half(draft: Draft) -> Signature:
    """The draft, with the body's result as one more parameter."""
    signature, told = draft.signature, len(draft.signature.parameters)

    def moved(path: Path) -> Path:
        return replace(path, root=told) if path.root == RETURN else path

    def effect(each: Effect) -> Effect:
        return replace(each, path=moved(each.path)) if isinstance(each, (Elements, Escape)) else each

    def outcome(each: Outcome) -> Outcome:
        tests = [replace(test, left=moved(test.left)) for test in each.guard]
        tests += [test for test in each.guard if test.left == RESULT and draft.returns_element]
        return Outcome(tuple(tests), tuple(map(effect, each.effects)))

    result = Parameter("result", signature.result if RETURN in draft.containers else Pointer(VOID))
    return Signature(
        f"{signature.name}@elements",
        (*signature.parameters, result),
        signature.result if draft.returns_element else VOID,
        tuple(map(outcome, signature.outcomes)),
        signature.where,
    )


def split(call: Call, draft: Draft, body: Function, emit: Emitter) -> list[Operation]:
    declared = body.parameter_types
    if not call.result:
        draft = draft._replace(signature=replace(draft.signature, outcomes=succeeding(draft.signature.outcomes)))
    missing = [Argument(0, held) for held in declared[len(call.arguments) :]]
    arguments = [*call.arguments[: len(declared)], *missing]
    before: list[Operation] = []
    hidden = list(call.arguments)
    for position in (each for each in draft.containers if 0 <= each < len(hidden) and _is_shared(declared[each])):
        hidden[position] = replace(hidden[position], value=emit.plain(before, call.at, hidden[position]))
    result = None if body.returns.kind is TypeKind.VOID or call.into is not None else emit.register()
    first = replace(call, result=result, arguments=tuple(hidden))
    if not _needs_result(draft):
        elements = emit.call(call.at, elements_half(draft), [*arguments, Argument(0, call.returns)])
        return [elements, *before, replace(first, result=call.result)]
    after: list[Operation] = []
    told = Argument(result or (0 if call.into is None else call.into), call.returns)
    if result and RETURN in draft.containers and _is_shared(body.returns):
        told = replace(told, value=emit.plain(after, call.at, told))
    last = emit.call(call.at, elements_half(draft), [*arguments, told])
    if draft.returns_element:
        after.append(replace(last, result=call.result, returns=call.returns))
    else:
        after += [last, *([Assign(call.at, call.result, told.value)] if call.result else [])]
    return [*before, first, *after]


def _is_shared(held: Type) -> bool:
    """Whether inference may tie a pointer of this type to a member, which is the same in every container."""
    return is_indirect(held) or not destination(held).record


def _needs_result(draft: Draft) -> bool:
    """If not, the draft goes first, while the container is still there."""
    outcomes = draft.signature.outcomes
    effects = [effect for each in outcomes for effect in each.effects]
    adds = any(isinstance(each, Elements) and each.action in (Action.FILL, Action.EMPTY) for each in effects)
    return (
        adds
        or draft.returns_element
        or RETURN in draft.containers
        or any(isinstance(each, (Set, Take)) for each in effects)
        or any(test.left == RESULT for each in outcomes for test in each.guard)
    )


def whole(body: Function) -> Function:
    """A function that calls a routine, to stand in for it where its address is taken."""
    arguments = tuple(map(Argument, body.parameters, body.parameter_types))
    by_value = body.returns.kind is TypeKind.RECORD
    result = None if by_value or body.returns.kind is TypeKind.VOID else "%1"
    call = Call(body.at, result, FunctionAddress(body.name), arguments, body.returns, INTO if by_value else None)
    variables = dict(zip(body.parameters, body.parameter_types, strict=True))
    blocks = [Block([call], Return(body.at, result))]
    return Function(f"{body.name}@whole", body.at, list(body.parameters), variables, body.returns, blocks, system=True)
