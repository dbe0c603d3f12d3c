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
    return {name: _completed(draft, inferred.get(name), layout) for name, draft in drafted.drafts.items()}


def _completed(draft: Draft, body: Signature | None, layout: Layout) -> Signature:
    signature = draft.signature
    if body is None:
        return canonical(signature)
    halves = [Outcome(tuple(filter(_is_plain, each.guard)), tuple(_own_effects(draft, each))) for each in body.outcomes]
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


def _own_effects(draft: Draft, outcome: Outcome) -> Iterator[Effect]:
    """What happens to whole objects that are not elements. A node that the result links to goes with it."""
    types = {RETURN: draft.signature.result} | dict(enumerate(each.type for each in draft.signature.parameters))
    elements = {root for root, held in types.items() if _is_element(held)}
    for effect in outcome.effects:
        if isinstance(effect, Take) and effect.share is True and effect.path.root not in elements:
            yield from [replace(effect, shallow=False)] if _is_whole(effect.path) else ()
        elif isinstance(effect, Set) and effect.target.root not in elements:
            source = effect.source
            if _is_whole(effect.target) and isinstance(source, New) and source.share is True:
                yield replace(effect, source=New(True, source.family))
            elif effect.target.root == RETURN and isinstance(source, Path) and _is_linked(draft, source):
                yield from [Take(source)] if effect.target.steps else ()


def _is_element(held: SpecType) -> bool:
    return isinstance(held, Variable) or (isinstance(held, Pointer) and isinstance(held.target, Variable))


def _is_linked(draft: Draft, source: Path) -> bool:
    return not source.steps and draft.containers.get(source.root, "") == draft.containers.get(RETURN)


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
