"""Virtual calls."""

from ownership.infer.summary import Summary
from ownership.infer.walk.calls.application import Invocation, Result
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Ref, Verb
from ownership.ir.operations import Method
from ownership.spec.vocabulary import RESULT, RETURN, New, Set, Take


def narrowed(state: State, method: Method, names: list[str], invocation: Invocation) -> list[str]:
    """The one target for an object whose class is known, else all."""
    receiver = invocation.arguments[0]
    if len(names) < 2 or not isinstance(receiver, Ref) or receiver.steps:
        return names
    hierarchy = state.frame.program.hierarchy
    found = [each.exact and hierarchy.overrider_in(each.exact, names) for each in receiver.symbol.alternatives]
    return [name for name in names if name in found] if all(found) else names


def note_differences(method: Method, targets: list[Summary], invocation: Invocation, ends: list[Result]) -> None:
    """Mark what only some targets take or give, so that a violation can be traced to their disagreement."""
    moved = [_moved(each) for each in targets]
    for position in sorted(set.union(*moved) - set.intersection(*moved)):
        event = Event(Verb.DISPATCH, invocation.at, callee=method.name, position=position)
        for state, result in ends:
            if symbol := state.object_of(result if position == RETURN else invocation.arguments[position]):
                state.note(symbol, event)


def _moved(summary: Summary) -> set[int]:
    effects = summary.effects
    taken = {each.path.root for each in effects if isinstance(each, Take) and not each.path.steps}
    results = (each.source for each in effects if isinstance(each, Set) and each.target == RESULT)
    return taken | {RETURN for each in results if isinstance(each, New) and each.share}
