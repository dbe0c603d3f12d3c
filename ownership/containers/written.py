"""Drafts as a user would write them. A written spec stands alone, so it must also say who owns the container itself."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from ownership.containers.drafting.signature import Draft
from ownership.containers.drafts import Drafted
from ownership.containers.source import is_single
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


def containers(drafted: Drafted, layout: Layout) -> list[Container]:
    """The holders first."""
    design = drafted.design
    order = dict.fromkeys((*design.holders, *sorted(design.records)))
    return [
        replace(drafted.container(record, layout), members=tuple(_members(drafted, record, layout))) for record in order
    ]


def _members(drafted: Drafted, record: str, layout: Layout) -> Iterator[Parameter]:
    variables = drafted.design.variables
    for name, held in layout.records[record].members.items():
        if variable := variables.get(Field(record, name)):
            yield Parameter(name, Variable(variable) if is_single(held) else Pointer(Variable(variable)))
        elif held.is_data_pointer and held.target and held.target.record in drafted.design.records:
            node = Named(layout.short_name(held.target.record), tuple(map(Variable, variables.values())))
            yield Parameter(name, Pointer(node))


def signatures(drafted: Drafted, inferred: Mapping[str, Signature], layout: Layout) -> dict[str, Signature]:
    """`inferred` has what the routines' bodies do."""
    bare = drafted.design.nodes.intersection(drafted.design.holders)
    return {name: _completed(draft, inferred.get(name), layout, bare) for name, draft in drafted.drafts.items()}


def _completed(draft: Draft, body: Signature | None, layout: Layout, bare: set[str]) -> Signature:
    """`bare` are the nodes by which a container is known, with no record to hold them."""
    signature = draft.signature
    if body is None:
        return canonical(signature)
    halves = [Outcome(tuple(filter(_is_plain, each.guard)), tuple(_own_effects(draft, each))) for each in body.outcomes]
    if relinking := _relinking(draft, body, bare):
        halves = [Outcome((), relinking)]
    always = {effect for each in halves for effect in each.effects if not _is_output(effect)}
    outputs = [replace(each, effects=tuple(filter(_is_output, each.effects))) for each in halves]
    if len({each.effects for each in outputs}) == 1:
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
    parameters = tuple(replace(each, type=_shortened(each.type, layout)) for each in signature.parameters)
    result = _shortened(signature.result, layout)
    return canonical(
        Signature(
            signature.name,
            parameters,
            result,
            tuple(map(_possible, dict.fromkeys(outcomes))),
            signature.where,
            signature.variadic,
        )
    )


def _relinking(draft: Draft, body: Signature, bare: set[str]) -> tuple[Effect, ...]:
    """A routine that adds or removes a node takes the whole list, and gives it back, perhaps under another head."""
    heads = [root for root, record in draft.containers.items() if record in bare and root != RETURN]
    parts = list(parts_of(draft.signature.outcomes))
    moves = any(isinstance(each, (Take, New)) and isinstance(each.share, str) for each in parts)
    moves |= any(isinstance(each, Elements) and each.action in (Action.REMOVE, Action.STEAL) for each in parts)
    if not heads or not moves:
        return ()
    family = min(
        (each.family for each in parts_of(body) if isinstance(each, (Take, New)) and each.family), default=None
    )
    held = draft.signature.parameters[heads[0]].type
    if isinstance(held, Pointer) and isinstance(held.target, Pointer):
        head = Path(heads[0], (Step.LOAD,))
        return Take(head, True, family), Set(head, New(True, family))
    return (Take(Path(heads[0]), True, family), Set(RESULT, New(True, family))) if RETURN in draft.containers else ()


def _own_effects(draft: Draft, outcome: Outcome) -> Iterator[Effect]:
    """What happens to whole objects that are not elements."""
    types = {RETURN: draft.signature.result} | dict(enumerate(each.type for each in draft.signature.parameters))
    elements = {root for root, held in types.items() if _is_element(held)}
    for effect in outcome.effects:
        if isinstance(effect, Take) and effect.share is True and effect.path.root not in elements:
            yield from [replace(effect, shallow=False)] if _is_whole(effect.path) else ()
        elif isinstance(effect, Set) and effect.target.root not in elements:
            source = effect.source
            if _is_whole(effect.target) and isinstance(source, New) and source.share is True:
                yield replace(effect, source=New(True, source.family))


def _is_element(held: SpecType) -> bool:
    return isinstance(held, Variable) or (isinstance(held, Pointer) and isinstance(held.target, Variable))


def _is_whole(path: Path) -> bool:
    return len(path.steps) < 2 and not any(isinstance(step, Field) for step in path.steps)


def _is_plain(test: Test) -> bool:
    return test.left == RESULT


def _is_output(effect: Effect) -> bool:
    """Only what goes through a parameter needs a case of its own: a result may be null, and so may what is taken."""
    return any(isinstance(part, Path) and part.steps for part in parts_of(effect))


def _is_needed(effect: Effect) -> bool:
    """A container that is returned starts empty anyway."""
    return not (isinstance(effect, Elements) and effect.action is Action.EMPTY and effect.path == RESULT)


def _possible(outcome: Outcome) -> Outcome:
    is_null = Test(RESULT, "==", 0) in outcome.guard
    kept = (each for each in outcome.effects if not (is_null and isinstance(each, Set) and each.target == RESULT))
    return replace(outcome, effects=tuple(kept))


def _shortened(held: SpecType, layout: Layout) -> SpecType:
    if isinstance(held, Pointer):
        return replace(held, target=_shortened(held.target, layout))
    return replace(held, name=layout.short_name(held.name)) if isinstance(held, Named) else held
