"""A library's interface, for programs that are analysed without its source.

1. Infer the signatures again, leaving *open* (undecided) the slots whose ownership is up to the library's users.
2. Keep the functions that other files can call.
3. Describe the members that those signatures lead to.
"""

from collections.abc import Collection

from msgspec.structs import replace

from ownership.infer.boundary.spelling import as_written
from ownership.infer.export.members import Members
from ownership.infer.inferrer import Inferrer
from ownership.infer.structure.shapes import Shapes, Slot
from ownership.infer.sweep import sweep
from ownership.schedule.resources import ALONE
from ownership.schedule.runner import Runner
from ownership.spec.vocabulary import Fields, Owns, SameOwnership, SameType, Signature, Take, Variable


def interface(inferrer: Inferrer, names: Collection[str]) -> tuple[dict[str, Signature], dict[str, Fields]]:
    """The signatures of `names`, and the members that they lead to. This changes what `inferrer` knows."""
    knowledge, structure = inferrer.knowledge, inferrer.knowledge.structure
    open_ = {slot.name for slot in _reopen(inferrer)}
    inferred = {name: _with_releaser(summary.signature, open_) for name, summary in knowledge.summaries.items(names)}
    signatures = {}
    for name, signature in inferred.items():
        written = as_written(signature, structure.program.functions[name], structure.program.layout, for_export=True)
        signatures[name] = replace(written, rest_escapes=structure.graph.rest_escapes(name, signature))
    return signatures, Members(knowledge).behind(list(inferred.values()))


def _with_releaser(signature: Signature, open_: Collection[str]) -> Signature:
    """Tie the callback of a function like `destroy(list, free_item)` to the elements: it releases if they own.

    Inference finds that they do not own, since nothing in the library needs them to.
    """
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    if not any(isinstance(effect, Take) and effect.share is True and not effect.path.steps for effect in effects):
        return signature
    elements = {
        clause.variable: clause.type.name
        for clause in signature.where
        if isinstance(clause, SameType) and isinstance(clause.type, Variable) and clause.type.name in open_
    }
    where = (
        SameOwnership(clause.variable, elements[clause.variable])
        if clause.variable in elements and clause == Owns(clause.variable, False)
        else clause
        for clause in signature.where
    )
    return replace(signature, where=tuple(where))


def _reopen(inferrer: Inferrer) -> list[Slot]:
    """Leave undecided the slots that only users can make own, analyse the program again, and return them."""
    knowledge = inferrer.knowledge
    decided, shapes = knowledge.fields.decisions, knowledge.structure.shapes
    settled = decided.owning | decided.unmanaged | decided.contested
    slots = {slot.find() for slot in shapes.named.values()} - knowledge.stated.owns.keys()
    unsettled = (slot for slot in slots if slot.variable not in settled and slot not in knowledge.traits.cursors)
    if open_ := [slot for slot in unsettled if _is_for_users(slot, shapes)]:
        knowledge.fields.advance(open=frozenset(slot.variable for slot in open_))
        with Runner(inferrer, ALONE) as runner:
            sweep(knowledge, runner, lambda done: None)
    return open_


def _is_for_users(slot: Slot, shapes: Shapes) -> bool:
    """Whether a slot is a `void *`, or the elements of an array or a container."""
    # `$r.f` names a member's slot, and `$&r.f` its address, which never owns. A link like `next` is the library's.
    if slot.name.startswith("$&") or slot.is_link:
        return False
    return slot.generic or not slot.direct or shapes.named[f"$&{slot.name[1:]}"].target.indexed
