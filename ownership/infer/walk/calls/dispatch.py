"""Virtual calls: which overriders a call may reach, and where they disagree about ownership."""

from ownership.infer.summary import Summary
from ownership.infer.walk.calls.application import CallResult, Invocation
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Ref, Verb
from ownership.ir.operations import Method
from ownership.spec.vocabulary import RESULT, RETURN, New, Set, Take


def narrowed(state: State, names: list[str], invocation: Invocation) -> list[str]:
    """The overriders among `names` that a call can reach. That is all, unless the object's class is known."""
    receiver = invocation.arguments[0]
    if len(names) < 2 or not isinstance(receiver, Ref) or receiver.steps:
        return names
    hierarchy = state.frame.program.hierarchy
    records = (source.exact_record for source in receiver.symbol.alternatives)
    found = [record and hierarchy.overrider_in(record, names) for record in records]
    return [name for name in names if name in found] if all(found) else names


def note_differences(method: Method, targets: list[Summary], invocation: Invocation, ends: list[CallResult]) -> None:
    """Add an event to each object that only some targets take or give, so that a warning can blame them."""
    moved = [_moved(summary) for summary in targets]
    for position in sorted(set.union(*moved) - set.intersection(*moved)):
        event = Event(Verb.DISPATCH, invocation.at, callee=method.name, position=position)
        for state, result in ends:
            if symbol := state.object_of(result if position == RETURN else invocation.arguments[position]):
                state.add_history(symbol, event)


def _moved(summary: Summary) -> set[int]:
    """The positions of the arguments that a function takes, and RETURN if it gives its result away."""
    effects = summary.effects
    taken = {effect.path.root for effect in effects if isinstance(effect, Take) and not effect.path.steps}
    results = (effect.source for effect in effects if isinstance(effect, Set) and effect.target == RESULT)
    return taken | {RETURN for source in results if isinstance(source, New) and source.share}
