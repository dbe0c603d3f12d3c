"""A library's interface, for programs that are analysed without its source.

1. Infer the signatures again with the slots left open that only the library's users can make own.
2. Keep the functions that other files can call.
3. Describe the members that those signatures lead to.
"""

from collections.abc import Collection
from dataclasses import replace as changed

from msgspec.structs import replace

from ownership.infer.boundary.spelling import as_written
from ownership.infer.export.members import Members
from ownership.infer.knowledge import Knowledge
from ownership.infer.structure.shapes import Shapes, Slot
from ownership.infer.sweep import Sweep
from ownership.spec.vocabulary import Fields, Owns, SameOwnership, SameType, Signature, Take, Variable


def interface(knowledge: Knowledge, names: Collection[str]) -> tuple[dict[str, Signature], dict[str, Fields]]:
    knowledge = _opened(knowledge)
    structure = knowledge.structure
    open_, summaries = {slot.name for slot in knowledge.open}, knowledge.summaries
    inferred = {name: _with_releaser(summaries[name].signature, open_) for name in names if name in summaries}
    signatures = {}
    for name, signature in inferred.items():
        written = as_written(signature, structure.program.functions[name], structure.program.layout, abroad=True)
        signatures[name] = replace(written, rest_escapes=structure.graph.rest_escapes(name, signature))
    return signatures, Members(knowledge).behind(list(inferred.values()))


def _with_releaser(signature: Signature, open_: Collection[str]) -> Signature:
    """A destroyer that shows each element to a callback leaves it to that callback, if the elements own.

    Inference finds that they do not, since nothing in the library needs them to.
    """
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    if not any(isinstance(each, Take) and each.share is True and not each.path.steps for each in effects):
        return signature
    elements = {
        clause.variable: clause.type.name
        for clause in signature.where
        if isinstance(clause, SameType) and isinstance(clause.type, Variable) and clause.type.name in open_
    }
    where = (
        SameOwnership(each.variable, elements[each.variable])
        if each.variable in elements and each == Owns(each.variable, False)
        else each
        for each in signature.where
    )
    return replace(signature, where=tuple(where))


def _opened(knowledge: Knowledge) -> Knowledge:
    decided = knowledge.decided
    assert decided is not None
    settled = decided.owning | decided.unmanaged | decided.contested
    slots = {slot.find() for slot in knowledge.structure.shapes.named.values()} - knowledge.stated.keys()
    unsettled = (slot for slot in slots - knowledge.cursors if slot.variable not in settled)
    if not (open_ := {slot for slot in unsettled if _is_for_users(slot, knowledge.structure.shapes)}):
        return knowledge
    opened = changed(knowledge, summaries={}, open=frozenset(open_))
    Sweep(opened, lambda done: None).run()
    return opened


def _is_for_users(slot: Slot, shapes: Shapes) -> bool:
    """Whether it is a `void *`, or the elements of an array or a container."""
    if slot.name.startswith("$&") or slot.link:
        return False
    return slot.generic or not slot.direct or shapes.named[f"$&{slot.name[1:]}"].target.indexed
