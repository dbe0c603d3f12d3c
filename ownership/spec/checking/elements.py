"""What a container's spec says of elements, against what was drafted from the routine's body."""

from collections.abc import Iterator

from ownership.ir.types import Location, plain_name
from ownership.spec.checking.problems import Fault, Problem, Remark
from ownership.spec.mentions import containers_in, parts_of
from ownership.spec.vocabulary import (
    RESULT,
    Action,
    Callback,
    Elements,
    Escape,
    Give,
    New,
    Owns,
    Path,
    Place,
    Set,
    Signature,
    Take,
    Variable,
)

_DROPS = (Action.REMOVE, Action.STEAL, Action.CLEAR, Action.ABANDON)


def element_problems(place: Place, spec: Signature, draft: Signature, body: Location) -> Iterator[Problem]:
    """Nothing is said of a routine that loses sight of an element, or of a spec that knows of no container."""
    name = plain_name(place.name)
    if containers_in(spec) and not any(isinstance(part, Escape) for part in parts_of((spec, draft))):
        for part, says, does in _contradictions(spec, draft):
            message = f"the spec says that '{name}' {says}, but its body {does}"
            yield Problem(Fault.BODY, name, place.of(part), message, (Remark(body, f"'{name}' is defined here"),))


def _contradictions(spec: Signature, draft: Signature) -> Iterator[tuple[str, str, str]]:
    for position, parameter in enumerate(draft.parameters[: len(spec.parameters)]):
        says, does = (_takes(each, position) for each in (spec, draft))
        if says and not does and isinstance(spec.parameters[position].type, Variable):
            yield f"#{position + 1}", f"takes '{parameter.name}' in", "never stores it"
        elif does and not says:
            yield f"#{position + 1}", f"borrows '{parameter.name}'", "stores it in the container"
    if isinstance(spec.result, Variable) and isinstance(draft.result, Variable):
        says, does = _hands_over(spec), _hands_over(draft)
        if says and not does:
            yield "return", "takes its result out of the container", "leaves it there"
        elif does and not says:
            yield "return", "leaves its result in the container", "takes it out"
    if _does(draft, *_DROPS) and not _accounts_for_loss(spec):
        yield "", "keeps every element", "drops some"
    elif _does(spec, *_DROPS) and not _accounts_for_loss(draft) and not _does(draft, Action.EMPTY):
        yield "", "drops elements", "keeps them all"


def _takes(signature: Signature, position: int) -> bool:
    return any(isinstance(part, Take) and part.path == Path(position) for part in parts_of(signature.outcomes))


def _hands_over(signature: Signature) -> bool:
    results = (part.source for part in parts_of(signature.outcomes) if isinstance(part, Set) and part.target == RESULT)
    return any(isinstance(source, New) and source.share is not False for source in results) or any(
        isinstance(part, Give) for part in parts_of(signature.outcomes)
    )


def _does(signature: Signature, *actions: Action) -> bool:
    return any(isinstance(part, Elements) and part.action in actions for part in parts_of(signature.outcomes))


def _accounts_for_loss(signature: Signature) -> bool:
    """Whether it says in any way what becomes of an element that leaves."""
    return any(
        isinstance(part, Owns | Give)
        or (isinstance(part, Elements) and part.action is not Action.FILL and part.action is not Action.EMPTY)
        or (isinstance(part, New) and isinstance(part.share, str))
        or (
            isinstance(part, Callback)
            and any(each == Variable(each.name) for each in part.parameters if isinstance(each, Variable))
        )
        for part in parts_of(signature)
    )
