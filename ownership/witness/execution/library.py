"""What an execution knows of a library call beyond its effects on ownership: the texts and pointers that it copies."""

from collections.abc import Callable

from ownership.ir.types import TypeKind
from ownership.spec import vocabulary as spec
from ownership.spec.vocabulary import RESULT, Quality, Signature
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import WHOLE, offset
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import resolved
from ownership.symbolic.state import State
from ownership.symbolic.terms import Index, Step, Term, Value
from ownership.witness.execution import texts
from ownership.witness.execution.machine import Contents, Machine, put_contents
from ownership.witness.execution.routines import Holder, UnfollowedError

Finish = Callable[[State], None]


def before_call(run: Machine, state: State, site: Site, signature: Signature) -> Finish:
    """Read what a call depends on. Return what is to be done to each path once its spec has been applied."""
    said = {
        name for each in signature.outcomes for stated in each.states if stated.path == RESULT for name in stated.names
    }
    effects = (effect for outcome in signature.outcomes for effect in outcome.effects)
    if len(site.arguments) == 3 and any(isinstance(each, spec.Overwrite) and each.source for each in effects):
        return _copying(run, state, site)
    known = [texts.text_of(state, value) for value in site.arguments] if said else []
    result: int | None = None
    if Quality.ORDERING in said and len(known) == 2 and known[0] is not None and known[1] is not None:
        result = (known[0] > known[1]) - (known[0] < known[1])
    elif Quality.LENGTH in said and known:
        result = _length(run, state, site) if known[0] is None else len(known[0])

    def finish(state: State) -> None:
        if result is not None:
            site.finish(state, result)
        elif Quality.DUPLICATE in said and known:
            copy = site.arguments[0] if len(known) > 1 else state.registers.get(site.step.result or "")
            texts.set_text(run, state, copy, known[-1])

    return finish


def _length(run: Machine, state: State, site: Site) -> int | None:
    target = site.step.arguments[0].type.target
    if target is None or not run.layout.container(target.record):
        return None
    try:
        return len(Holder(run, state, site.arguments[0], target.record).read())
    except UnfollowedError:
        return None


def _copying(run: Machine, state: State, site: Site) -> Finish:
    """Follow a call like `memmove`, if it copies a whole text, or a known number of records or pointers."""
    (target, source, size), (into, out_of, _) = site.arguments, site.step.arguments
    size, text = resolved(state, size), texts.text_of(state, source)
    if text is not None and size == len(text) + 1:
        return lambda state: texts.set_text(run, state, target, text)
    is_pointer = any(each.unit == size and each.type.target and each.type.target.target for each in (into, out_of))
    if is_pointer and isinstance(target, Term) and isinstance(source, Term) and into.unit != out_of.unit:  # as bytes
        pointer, escaped = memory.load(run, state, source), state.escaped
        return lambda state: _store_pointer(run, state, target, pointer, escaped)
    held = out_of.type.target
    is_whole = held is not None and held.innermost.kind in (TypeKind.RECORD, TypeKind.POINTER)
    if not (is_whole and isinstance(target, Term) and isinstance(source, Term) and isinstance(size, int)):
        return lambda _: None
    if not out_of.unit or into.unit != out_of.unit or size % out_of.unit:
        return lambda _: None
    count = size // out_of.unit
    kept, copied = _elements(state, target.array), _elements(state, source.array)
    start, first = _number(target.step), _number(source.step)
    if start is None or first is None:
        return lambda _: None
    kept = {number: contents for number, contents in kept.items() if not start <= number < start + count}
    kept |= {number - first + start: each for number, each in copied.items() if first <= number < first + count}

    def finish(state: State) -> None:
        memory.forget(run, state, target)
        for number, contents in kept.items():
            element = offset(run.terms, target.array, number, WHOLE)
            assert isinstance(element, Term)
            put_contents(state, element, contents)

    return finish


def _store_pointer(run: Machine, state: State, target: Term, pointer: Value, escaped: frozenset[Term]) -> None:
    state.escaped = escaped  # the spec has let it out of sight
    memory.store(run, state, target, pointer, pointer=True)


def _number(step: Step | None) -> int | None:
    """The position that a step into an array of records or pointers leads to. Any other step stays at the first."""
    if type(step) is not Index:
        return 0
    return step.constant if step.symbol is None and step.stride == WHOLE else None


def _elements(state: State, array: Term) -> dict[int, Contents]:
    found: dict[int, Contents] = {}
    for cell in array.parts_among(state.cells):
        steps = cell.steps[len(array.steps) :]
        if (number := _number(first := next(iter(steps), None))) is not None:
            found.setdefault(number, {})[steps[type(first) is Index :]] = state.cells[cell]
    return found
