"""Split each routine in two: its body manages the container's own memory, and its draft moves the elements.

The elements are erased from the body, so inference still checks its nodes, arrays and copied keys, and gives it a
signature for those. Each call from outside becomes two: one to the body, and one to the draft, with the body's result.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from ownership.containers.applying.emitter import Emitter
from ownership.containers.code_index import base_type, is_double_pointer
from ownership.containers.drafting.signature import Draft
from ownership.containers.tracing.facts import FunctionTrace
from ownership.ir.operations import Argument, Assign, Call, Compute, Load, Operation, Text
from ownership.ir.types import Location, Type, TypeKind
from ownership.ir.units import Function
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


def erase_elements(functions: Iterable[Function], traces: list[FunctionTrace]) -> None:
    """Remove from `functions` every load, store and argument that the traces found to carry an element."""
    loads = {site for trace in traces for site in trace.loads}
    tested = {site for trace in traces for site in trace.nullable_loads}
    dropped = {site for trace in traces for site in trace.stores | trace.callback_calls}
    arguments = {site for trace in traces for site in trace.arguments}
    for trace in traces:
        stored = trace.stored_inputs()
        arguments |= {(call, index) for call, index, position in trace.forwarded if position in stored}

    def erased(operation: Operation) -> Operation:
        if isinstance(operation, Load) and id(operation) in loads:
            return _placeholder(operation.at, operation.result, id(operation) in tested)
        if isinstance(operation, Call):
            site, passed = id(operation), enumerate(operation.arguments)
            kept = [replace(arg, value=0) if (site, index) in arguments else arg for index, arg in passed]
            return replace(operation, arguments=tuple(kept))
        return operation

    for function in functions:
        for block in function.blocks:
            block.operations = [erased(operation) for operation in block.operations if id(operation) not in dropped]


def erase_parameters(function: Function, positions: Iterable[int]) -> None:
    """Overwrite a routine's element parameters on entry, so that its body has no element to account for."""
    registers = (function.parameters[position] for position in sorted(positions))
    function.blocks[0].operations[:0] = [_placeholder(function.at, name, may_be_null=True) for name in registers]


def _placeholder(at: Location, register: str, may_be_null: bool) -> Operation:
    """An operation that gives `register` an unowned value. A non-null one lets callers tell that an element exists."""
    return Compute(at, register, "?", ()) if may_be_null else Assign(at, register, Text())


def _draft_with_result(draft: Draft) -> Signature:
    """The draft's signature, with the body's result as an extra last parameter."""
    signature, result_position = draft.signature, len(draft.signature.parameters)

    def moved(path: Path) -> Path:
        return replace(path, root=result_position) if path.root == RETURN else path

    def moved_effect(effect: Effect) -> Effect:
        return replace(effect, path=moved(effect.path)) if isinstance(effect, (Elements, Escape)) else effect

    def moved_outcome(outcome: Outcome) -> Outcome:
        tests = [replace(test, left=moved(test.left)) for test in outcome.guard]
        tests += [test for test in outcome.guard if test.left == RESULT and draft.returns_element]
        return Outcome(tuple(tests), tuple(map(moved_effect, outcome.effects)))

    result = Parameter("result", signature.result if RETURN in draft.containers else Pointer(VOID))
    return Signature(
        f"{signature.name}@elements",
        (*signature.parameters, result),
        signature.result if draft.returns_element else VOID,
        tuple(map(moved_outcome, signature.outcomes)),
        signature.where,
    )


def split(call: Call, draft: Draft, body: Function, emitter: Emitter) -> list[Operation]:
    """The operations that replace a call to a routine: a call to its body, a call to its draft, and casts."""
    declared = body.parameter_types
    if not call.result:  # a caller that ignores the result is taken to expect success
        draft = draft._replace(signature=replace(draft.signature, outcomes=succeeding(draft.signature.outcomes)))
    missing = [Argument(0, type_) for type_ in declared[len(call.arguments) :]]
    arguments = [*call.arguments[: len(declared)], *missing]
    before: list[Operation] = []
    body_arguments = list(call.arguments)
    for root in draft.containers:
        if 0 <= root < len(call.arguments) and _is_shared(declared[root]):
            argument = call.arguments[root]
            body_arguments[root] = replace(argument, value=emitter.untyped(before, call.at, argument))
    result = None if body.returns.kind is TypeKind.VOID or call.into is not None else emitter.register()
    first = replace(call, result=result, arguments=tuple(body_arguments))
    if not _needs_result(draft):
        elements = emitter.call(call.at, _draft_with_result(draft), [*arguments, Argument(0, call.returns)])
        return [elements, *before, replace(first, result=call.result)]
    after: list[Operation] = []
    body_result = Argument(result or (0 if call.into is None else call.into), call.returns)
    if result and RETURN in draft.containers and _is_shared(body.returns):
        body_result = replace(body_result, value=emitter.untyped(after, call.at, body_result))
    last = emitter.call(call.at, _draft_with_result(draft), [*arguments, body_result])
    if draft.returns_element:
        after.append(replace(last, result=call.result, returns=call.returns))
    else:
        after += [last, *([Assign(call.at, call.result, body_result.value)] if call.result else [])]
    return [*before, first, *after]


def _is_shared(type_: Type) -> bool:
    """Whether inference may tie a pointer of this type to a member, which is the same in every container."""
    return is_double_pointer(type_) or not base_type(type_).record


def _needs_result(draft: Draft) -> bool:
    """Whether the draft must follow the body. If not, it goes first, before the body can free the container."""
    outcomes = draft.signature.outcomes
    effects = [effect for outcome in outcomes for effect in outcome.effects]
    adds = any(isinstance(effect, Elements) and effect.action in (Action.FILL, Action.EMPTY) for effect in effects)
    return (
        adds
        or draft.returns_element
        or RETURN in draft.containers
        or any(isinstance(effect, (Set, Take)) for effect in effects)
        or any(test.left == RESULT for outcome in outcomes for test in outcome.guard)
    )
