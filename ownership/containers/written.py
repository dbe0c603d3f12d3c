"""Turn drafts into complete specs, such as a user would write.

A draft speaks only of elements. A written spec replaces the routine's body, so it must also say who owns the
container's own memory. That part is taken from the signature that was inferred for the body.
"""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from ownership.containers.code_index import is_single_pointer
from ownership.containers.drafting.signature import Draft
from ownership.containers.drafts import DraftedContainer
from ownership.ir.types import Field
from ownership.program.layout import Layout
from ownership.spec.checking.guards import can_hold
from ownership.spec.mentions import parts_of
from ownership.spec.shorthand import canonical
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Container,
    Effect,
    Elements,
    Named,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Set,
    Signature,
    SpecType,
    Step,
    Take,
    Test,
    Variable,
)


def containers(drafted: DraftedContainer, layout: Layout) -> list[Container]:
    """The declarations of a container's records, holders first."""
    impl = drafted.impl
    order = dict.fromkeys((*impl.holders, *sorted(impl.records)))
    return [
        replace(drafted.container(record, layout), members=tuple(_members(drafted, record, layout))) for record in order
    ]


def _members(drafted: DraftedContainer, record: str, layout: Layout) -> Iterator[Parameter]:
    variables = drafted.impl.element_fields
    for name, type_ in layout.records[record].members.items():
        if variable := variables.get(Field(record, name)):
            yield Parameter(name, Variable(variable) if is_single_pointer(type_) else Pointer(Variable(variable)))
        elif type_.is_data_pointer and type_.target and type_.target.record in drafted.impl.records:
            node = Named(layout.short_name(type_.target.record), tuple(map(Variable, variables.values())))
            yield Parameter(name, Pointer(node))


def signatures(drafted: DraftedContainer, inferred: Mapping[str, Signature], layout: Layout) -> dict[str, Signature]:
    """The complete spec of each routine. `inferred` has the signatures of the routines' bodies."""
    bare_nodes = drafted.impl.nodes.intersection(drafted.impl.holders)
    return {
        name: _complete_signature(draft, inferred.get(name), layout, bare_nodes)
        for name, draft in drafted.drafts.items()
    }


def _complete_signature(draft: Draft, body: Signature | None, layout: Layout, bare_nodes: set[str]) -> Signature:
    """Merge a draft with its body's signature. `bare_nodes` are the nodes that serve as their own holder."""
    signature = draft.signature
    if body is None:
        return canonical(signature)
    body_outcomes = [
        Outcome(tuple(filter(_tests_result, outcome.guard)), tuple(_memory_effects(draft, outcome)))
        for outcome in body.outcomes
    ]
    if relinking := _relinking_effects(draft, body, bare_nodes):
        body_outcomes = [Outcome((), relinking)]
    always = {effect for outcome in body_outcomes for effect in outcome.effects if not _is_output(effect)}
    outputs = [replace(outcome, effects=tuple(filter(_is_output, outcome.effects))) for outcome in body_outcomes]
    if len({outcome.effects for outcome in outputs}) == 1:
        outputs = [replace(outputs[0], guard=())]
    outcomes = (
        Outcome(
            tuple(dict.fromkeys((*own.guard, *other.guard))),
            (*filter(_is_needed, own.effects), *sorted(always, key=repr), *other.effects),
        )
        for own in signature.outcomes
        for other in outputs
        if can_hold((*own.guard, *other.guard))
    )
    parameters = tuple(
        replace(parameter, type=_with_short_names(parameter.type, layout)) for parameter in signature.parameters
    )
    result = _with_short_names(signature.result, layout)
    possible = tuple(map(_without_null_result, dict.fromkeys(outcomes)))
    return canonical(Signature(signature.name, parameters, result, possible, signature.where, signature.variadic))


def _relinking_effects(draft: Draft, body: Signature, bare_nodes: set[str]) -> tuple[Effect, ...]:
    """The effects of a routine like `head = prepend(head, x)`: it takes the whole list, and gives back a new head."""
    heads = [root for root, record in draft.containers.items() if record in bare_nodes and root != RETURN]
    parts = list(parts_of(draft.signature.outcomes))
    # A `share` that is a string is a type variable, so that effect moves an element.
    moves = any(isinstance(part, (Take, New)) and isinstance(part.share, str) for part in parts)
    moves |= any(isinstance(part, Elements) and part.action in (Action.REMOVE, Action.STEAL) for part in parts)
    if not heads or not moves:
        return ()
    families = (part.family for part in parts_of(body) if isinstance(part, (Take, New)) and part.family)
    family = min(families, default=None)
    type_ = draft.signature.parameters[heads[0]].type
    if isinstance(type_, Pointer) and isinstance(type_.target, Pointer):
        head = Path(heads[0], (Step.LOAD,))
        return Take(head, True, family), Set(head, New(True, family))
    return (Take(Path(heads[0]), True, family), Set(RESULT, New(True, family))) if RETURN in draft.containers else ()


def _memory_effects(draft: Draft, outcome: Outcome) -> Iterator[Effect]:
    """The effects of one of the body's outcomes that take or create a whole object other than an element."""
    types = {position: parameter.type for position, parameter in enumerate(draft.signature.parameters)}
    types[RETURN] = draft.signature.result
    elements = {root for root, type_ in types.items() if _is_element(type_)}
    for effect in outcome.effects:
        if isinstance(effect, Take) and effect.share is True and effect.path.root not in elements:
            yield from [replace(effect, shallow=False)] if _is_whole_object(effect.path) else ()
        elif isinstance(effect, Set) and effect.target.root not in elements:
            source = effect.source
            if _is_whole_object(effect.target) and isinstance(source, New) and source.share is True:
                yield replace(effect, source=New(True, source.family))


def _is_element(type_: SpecType) -> bool:
    return isinstance(type_, Variable) or (isinstance(type_, Pointer) and isinstance(type_.target, Variable))


def _is_whole_object(path: Path) -> bool:
    """Whether a path is like `p` or `*p`, and not a member or anything deeper."""
    return len(path.steps) < 2 and not any(isinstance(step, Field) for step in path.steps)


def _tests_result(test: Test) -> bool:
    return test.left == RESULT


def _is_output(effect: Effect) -> bool:
    """Whether an effect goes through a parameter, as in `*out = p`. Only such effects need separate outcomes."""
    return any(isinstance(part, Path) and part.steps for part in parts_of(effect))


def _is_needed(effect: Effect) -> bool:
    """Whether an effect must be written out. That a returned container starts empty goes without saying."""
    return not (isinstance(effect, Elements) and effect.action is Action.EMPTY and effect.path == RESULT)


def _without_null_result(outcome: Outcome) -> Outcome:
    """Drop the effects that set the result from an outcome whose guard says that the result is null."""
    if Test(RESULT, "==", 0) not in outcome.guard:
        return outcome
    kept = (effect for effect in outcome.effects if not (isinstance(effect, Set) and effect.target == RESULT))
    return replace(outcome, effects=tuple(kept))


def _with_short_names(type_: SpecType, layout: Layout) -> SpecType:
    if isinstance(type_, Pointer):
        return replace(type_, target=_with_short_names(type_.target, layout))
    return replace(type_, name=layout.short_name(type_.name)) if isinstance(type_, Named) else type_
