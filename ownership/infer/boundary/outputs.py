"""What a function hands back: its result, and what it leaves in the cells that its caller can name.

A caller replays each such store, so the store is taken back here: the cell's share of ownership
returns from its old content to its new. What is left on each is what the signature must explain.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ownership.infer.boundary.draft import Draft, Pending
from ownership.infer.walk import annotated
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import lengths, naming, stores
from ownership.infer.walk.state import Account, State, releases
from ownership.infer.walk.values import Event, Index, Origin, Ref, Sharing, Symbol, Value, Verb
from ownership.ir.types import Field, TypeKind, plain_name
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RESULT, RETURN, Action, Elements, New, Path, Set, Step, Take, Test


class _Output(NamedTuple):
    """A place that callers see, and its content at each exit, by the exit's number."""

    target: Path
    finals: dict[int, Value]
    held: Linear = ZERO  # what the place has taken of its content already
    member: bool = False  # of a record, and so bound to own as that field does


def describe_outputs(draft: Draft) -> None:
    _result(draft)
    written = _written_cells(draft)
    for cell in sorted(written, key=lambda cell: (cell.symbol.depth, (cell.symbol.path or RESULT).root)):
        _cell(draft, cell, written[cell])
    draft.effects += map(Pending, dict.fromkeys((*draft.case.flags, *_flags(draft))))


def _flags(draft: Draft) -> Iterator[Set]:
    """The flags that a method leaves in its object, if they are the same on every way out."""
    frame = draft.frame
    states = [each.state for each in draft.all_exits if not each.raised]
    if frame.function.duty in (Duty.NONE, Duty.DISPATCH, Duty.DESTROY) or draft.case.throws or not frame.parameters:
        return
    for cell, value in states[0].recalled.items():
        held = frame.layout.type_of(cell.field) if cell.field and cell.symbol is frame.parameters[0] else None
        if (
            held is None
            or held.kind is not TypeKind.NUMBER
            or cell.indexed
            or any(each.recalled.get(cell) != value for each in states)
        ):
            continue
        target = Path(0, (*cell.fields, Step.LOAD))
        if isinstance(value, int) and value in (0, 1):
            yield Set(target, value)
        elif (
            isinstance(value, Ref)
            and value.symbol in frame.parameters
            and value.symbol.path
            and held.spelling.endswith("bool")
        ):
            yield Set(target, value.symbol.path)


def _objects(draft: Draft, finals: dict[int, Value]) -> dict[int, Ref]:
    return {
        index: value
        for index, value in finals.items()
        if isinstance(value, Ref) and draft.state(index).object_of(value) and value.symbol.origin is not Origin.NOTHING
    }


def _sources(objects: dict[int, Ref]) -> list[Symbol]:
    return [source for value in objects.values() for source in value.symbol.alternatives]


def _result(draft: Draft) -> None:
    finals = {index: each.value for index, each in enumerate(draft.exits) if each.value is not None}
    if not draft.frame.function.returns.is_data_pointer:
        finals = {
            index: value
            for index, value in _objects(draft, finals).items()
            if stores.is_tracked(draft.state(index), value) and not value.symbol.path
        }
    objects = _objects(draft, finals)
    stored = any(source.slot and source.origin is not Origin.ALLOCATED for source in _sources(objects))
    if stored and draft.frame.function.duty is Duty.KEEP and draft.frame.seen.writes.fields:
        draft.frame.knowledge.popping_classes.add(class_of(draft.frame.function))
    element, stance = _element(draft, objects) if objects else None, annotated.output(draft.frame, RESULT)
    if element and (element.amount or not (stance and stance.owns)):
        draft.effects.append(element)
    elif objects:
        source = _describe(draft, _Output(RESULT, finals))
        if isinstance(source, New) and source.blank:
            _result_members(draft, {index: value.symbol for index, value in objects.items()})
    elif alias := _alias(finals):  # null because something of the caller's was, which the caller then knows
        draft.effects.append(Pending(Set(RESULT, alias)))
        draft.aliased.update(value.symbol for value in finals.values() if isinstance(value, Ref))


def _element(draft: Draft, objects: dict[int, Ref]) -> Pending | None:
    """The result, if it is an element of an array that the caller can name. Shortening the array pops it."""
    frame = draft.frame
    places = {
        value.symbol.address if draft.account(index, value.symbol).element_of else None
        for index, value in objects.items()
    }
    paths = {naming.element_path(place) if place else None for place in places}
    if len(paths) > 1 or (path := paths.pop()) is None:
        return None
    if any(value.steps or draft.account(index, value.symbol).balance != ZERO for index, value in objects.items()):
        return None
    slot = next(iter(objects.values())).symbol.slot
    if slot and slot.name and lengths.is_shortened(frame, slot):
        return Pending(Set(RESULT, New(slot.name, frame.knowledge.allocations.family_in(slot))), frame.owns(slot))
    return Pending(Set(RESULT, path))


def _result_members(draft: Draft, results: dict[int, Symbol]) -> None:
    frame = draft.frame
    cells = {cell.steps: cell for index, result in results.items() for cell in draft.state(index).cells_in(Ref(result))}
    for steps, cell in cells.items():
        finals = {index: draft.state(index).cells.get(Ref(result, steps), 0) for index, result in results.items()}
        if members := _objects(draft, finals):
            held = frame.held_at(cell, all(value.symbol.pointer for value in members.values()))
            if held != ZERO or _alias(finals):
                _describe(draft, _Output(Path(RETURN, (*cell.fields, Step.LOAD)), finals, held, member=True))
    filled = {slot for index, result in results.items() for slot in draft.account(index, result).filled}
    for name in sorted(name for slot in filled if (name := frame.scheme.name_of(slot))):
        draft.effects.append(Pending(Elements(Action.FILL, RESULT, name)))


def _written_cells(draft: Draft) -> dict[Ref, bool]:
    """The cells that a caller can name and that some exit has changed, each with whether it holds a pointer."""
    written: dict[Ref, bool] = {}
    freed = {symbol for each in draft.exits for symbol, account in each.state.accounts.items() if account.freed}
    for state, *_ in draft.exits:
        for cell, value in state.cells.items():
            path = cell.symbol.path
            if not path or cell.symbol in freed or state.is_void(cell.symbol) or not _is_changed(cell, value):
                continue
            if naming.is_visible(state, cell) and (
                path.root != RETURN or state.object_of(value) or _is_tidy(draft, cell)
            ):
                declared = draft.frame.layout.type_of(cell.field) if cell.field else None
                handle = isinstance(value, Ref) and not value.symbol.pointer
                written[cell] = (
                    declared.innermost.is_data_pointer if declared else written.get(cell, True) and not handle
                )
    return written


def _is_tidy(draft: Draft, cell: Ref) -> bool:
    """Whether a destructor looks after a member. Such a class often means something by its being null."""
    return cell.field is not None and draft.frame.layout.is_tidy(cell.field.record)


def _is_changed(cell: Ref, value: Value) -> bool:
    return not (isinstance(value, Ref) and value.symbol.path and value.symbol.address == cell and not value.steps)


def _cell(draft: Draft, cell: Ref, pointer: bool) -> None:
    frame, holder = draft.frame, cell.symbol
    assert holder.path is not None
    held, old = frame.held_at(cell, pointer), frame.symbols.get((cell, pointer))
    contents = {
        index: each.state.cells.get(cell) for index, each in enumerate(draft.exits) if not each.state.is_void(holder)
    }
    finals = {index: value for index, value in contents.items() if value is not None and _is_changed(cell, value)}
    unchanged = [index for index in contents if index not in finals]
    target = Path(holder.path.root, (*holder.path.steps, *cell.fields, Step.LOAD))
    output = _Output(target, finals, held, member=cell.field is not None and (pointer or held != ZERO))
    if output.member and held == ZERO:
        # A caller forgets a member that does not own. It is told only that an argument, or the result, is there.
        passed_on = all(isinstance(value, Ref) and value.symbol in frame.parameters for value in finals.values())
        passed_on |= frame.function.duty is Duty.CONSTRUCT and _alias(finals) is not None
        if not unchanged and (passed_on or _is_result(draft, finals)) and _objects(draft, finals):
            _describe(draft, output)
        return
    if old and old.read and output.member and holder.depth and _objects(draft, finals) and not _alias(finals):
        # Far from the parameters, it is enough to know that the member is kept in good order.
        frame.seen.writes.modified.add(frame.slot_at(cell))
        draft.hidden.add(old)
        return
    if old and old.read:
        _replace(draft, output, old, unchanged, holder)
    elif old:
        _overwrite_unread(draft, output, old, unchanged, cell)
    inside = [index for index, value in finals.items() if stores.is_interior(cell, value)]
    if len(inside) < len(finals):  # a buffer inside the object owns no more than null does
        finals.update(dict.fromkeys(inside, 0))
    objects = _objects(draft, finals)  # with those that the exits left unchanged
    if inside and len(inside) == len(finals) and (alias := _alias(finals)):
        draft.effects.append(Pending(Set(target, alias)))
        return
    if objects and _may_be_unused(draft, cell, finals):
        frame.seen.writes.modified.add(frame.slot_at(cell))
        draft.effects.append(Pending(Set(target, 0)))
        for index, value in objects.items():
            if _dangles(draft.account(index, value.symbol), held):
                draft.adjust(index, value.symbol, held)
    elif objects:
        _describe(draft, output)
    else:
        constants = {value for value in finals.values() if isinstance(value, int)}
        draft.effects.append(Pending(Set(target, constants.pop() if len(constants) == 1 else 0)))


def _may_be_unused(draft: Draft, cell: Ref, finals: dict[int, Value]) -> bool:
    """Whether this is a member of a union that is not known to be the one in use, such as one that was only copied."""
    if not draft.frame.layout.in_union(cell.fields) or _alias(finals):
        return False
    objects = _objects(draft, finals)
    sources = _sources(objects)
    return len(objects) < len(finals) or any(each.origin is not Origin.ALLOCATED and each.depth for each in sources)


def _replace(draft: Draft, output: _Output, old: Symbol, unchanged: list[int], holder: Symbol) -> None:
    """The old content was looked at, so the function answers for it."""
    exits = [*output.finals, *unchanged]
    for index in exits:
        draft.adjust(index, old, ZERO.minus(output.held))
    if output.member:
        draft.replaced[old] = output.held
    elif old.path and all(draft.state(index).is_void(old) for index in exits):
        draft.guard += {Test(old.path, "==", 0)}.difference(draft.case.guard)
    # Where a tag decides whether a member is released and cleared, the other exits are taken to have none.
    cleared = output.member and _is_placeholder(_objects(draft, output.finals))
    output.finals.update(
        {index: Ref(old) for index in unchanged if not (cleared and draft.account(index, holder).tests)}
    )


def _overwrite_unread(draft: Draft, output: _Output, old: Symbol, unchanged: list[int], cell: Ref) -> None:
    """The old content was not looked at. Callers answer for it, if there are any and it is always so."""
    frame = draft.frame
    losses = [lost for index in output.finals if (lost := draft.account(index, old).lost)]
    draft.unchecked.update((index, old) for index in (*output.finals, *unchanged))
    if losses and old.path and frame.function.duty is not Duty.NONE:
        frame.seen.releases.sites.setdefault(old.path, losses[0].inner or losses[0].at)
    if output.member and (frame.is_own_object(cell.symbol, Duty.ASSIGN) or annotated.is_occupied(frame, cell)):
        draft.effects += [Pending(Take(old.path), output.held)] if old.path else []
        for lost in losses:
            frame.ledger.require(output.held, Priority.FLOW, Reason(Rule.BALANCE, lost, old))
    elif output.member and unchanged and old.path and _objects(draft, output.finals):
        draft.effects.append(Pending(Take(old.path), output.held))
        for lost in losses:
            frame.ledger.require(output.held, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, lost))
    elif (
        output.member and frame.function.name not in frame.knowledge.structure.graph.called and _is_setter(draft, cell)
    ):
        for lost in losses:
            frame.ledger.require(output.held, Priority.FLOW, Reason(Rule.BALANCE, lost, old))
    output.finals.update(dict.fromkeys(unchanged, 0))


def _is_setter(draft: Draft, cell: Ref) -> bool:
    """Whether the object was in use. An initialiser reads none of it, and sets all that it owns."""
    frame, holder = draft.frame, cell.symbol
    if frame.layout.in_union(cell.fields) or frame.layout.is_link(cell.fields[-1]):
        return False
    if holder.depth or holder in frame.seen.uses.read or frame.slot_at(cell) in frame.knowledge.traits.constructed:
        return True
    leaves = frame.layout.leaves(cell.fields[0].record)
    members = (naming.leaf_address(Ref(holder), leaf) for leaf in leaves if leaf.type.is_data_pointer and leaf.always)
    owning = (member for member in members if frame.held_at(member, True) == ONE)
    return not all(any(member in each.state.cells for each in draft.exits) for member in owning)


def _describe(draft: Draft, output: _Output) -> Path | New:
    objects = _objects(draft, output.finals)
    alias = _alias(output.finals) or (RESULT if _is_result(draft, output.finals) else None)
    if output.member and draft.frame.function.duty is not Duty.NONE and _are_new_references(draft, objects):
        alias = None
    if alias and alias != RESULT and _must_move(draft, output, objects):
        alias = None
    source, amount = (alias, ZERO) if alias else _new(draft, output, objects)
    for index, value in objects.items():
        draft.adjust(index, value.symbol, output.held.minus(amount))
        if alias and alias != RESULT:
            draft.aliased.add(value.symbol)
        if alias or not output.member:
            draft.handed.add((index, value.symbol))
    draft.effects.append(
        Pending(Set(output.target, source), amount if isinstance(source, New) and source.share else None)
    )
    return source


def _must_move(draft: Draft, output: _Output, objects: dict[int, Ref]) -> bool:
    """Whether an annotation fixes what an output gets of an object, so that callers cannot be left to work that out."""
    frame, stance = draft.frame, annotated.output(draft.frame, output.target)
    if stance and (
        stance.owns or any(draft.account(index, each.symbol).balance != ZERO for index, each in objects.items())
    ):
        return True
    arguments = (annotated.argument(frame, each.symbol).stance for each in objects.values())
    return any(each.owns or output.held != ZERO for each in arguments if each)


def _are_new_references(draft: Draft, objects: dict[int, Ref]) -> bool:
    """A handle that shares an object is as good as one that has its own, and ties its caller to nothing."""
    return bool(objects) and all(draft.account(index, value.symbol).was_retained for index, value in objects.items())


def _alias(finals: dict[int, Value]) -> Path | None:
    """The caller's own name for a value, if it is the same at every exit."""
    refs = [value for value in finals.values() if isinstance(value, Ref)]
    if not refs or len(refs) < len(finals) or any(value.symbol is not refs[0].symbol for value in refs):
        return None
    ways = {tuple(Step.INSIDE if type(step) is Index else step for step in value.steps) for value in refs}
    steps: tuple[Field | Step, ...] = ways.pop() if len(ways) == 1 else (Step.INSIDE,)
    path = refs[0].symbol.path
    return Path(path.root, (*path.steps, *steps)) if path else None


def _is_result(draft: Draft, finals: dict[int, Value]) -> bool:
    """Whether a cell holds the new object that is also returned."""
    described = (effect.source for effect, _ in draft.effects if isinstance(effect, Set) and effect.target == RESULT)
    return isinstance(next(described, None), New) and all(
        isinstance(value, Ref) and value.symbol.pointer and value == draft.exits[index].value
        for index, value in finals.items()
    )


def _new(draft: Draft, output: _Output, objects: dict[int, Ref]) -> tuple[New, Linear]:
    """An object that the caller has not seen, and how much ownership comes with it."""
    accounts = {index: draft.account(index, value.symbol) for index, value in objects.items()}
    families = {
        value.symbol.family
        for value in objects.values()
        if value.symbol.family or not (value.symbol.slot and value.symbol.slot.listed)
    }
    blank = all(
        _is_blank(draft.state(index), value.symbol, output.target == RESULT) for index, value in objects.items()
    )
    present = len(objects) == len(output.finals) and not any(
        draft.state(index).range_of(value).has(0) for index, value in objects.items()
    )
    last = output.target.steps[-2:-1]
    telling = any(isinstance(field, Field) and draft.frame.layout.is_tidy(field.record) for field in last)
    new = New(True, families.pop() if len(families) == 1 else None, blank, present and telling)
    if not output.member and any(each.freed for each in accounts.values()):
        draft.frame.knowledge.dangling.add(plain_name(draft.frame.function.name))
    if allocated := next((source for source in _sources(objects) if source.origin is Origin.ALLOCATED), None):
        draft.frame.seen.outputs.allocations.setdefault(output.target, allocated.allocated_at or allocated.at)
        draft.frame.seen.outputs.sharing[output.target] = _sharing(draft, allocated, accounts.values())
        draft.frame.seen.outputs.typed.update([output.target] if allocated.typed else ())
    if output.member:
        if all(_dangles(each, output.held) for each in accounts.values()):
            return New(False), ZERO
        unsure = output.held == ONE and (_only_shrinks(output.target, objects) or _is_reset(output.target, objects))
        return New(None, new.family) if unsure else new, output.held
    unknown = [index for index, each in accounts.items() if any(variable < 0 for variable, _ in each.balance.terms)]
    if (stance := annotated.output(draft.frame, output.target)) and annotated.covers(draft.frame, stance, new.family):
        draft.frame.seen.outputs.annotated.update({each.symbol: (output.target, stance) for each in objects.values()})
        unchecked = objects if stance.word is Word.SHARED else () if stance.owns else unknown
        draft.unchecked.update((index, objects[index].symbol) for index in unchecked)
        return replace(new, family=stance.family or new.family), ONE if stance.owns else ZERO
    if unknown and not any(each.balance.constant > 0 for each in accounts.values()):
        draft.unchecked.update((index, objects[index].symbol) for index in unknown)
        return New(None, new.family, blank), ZERO
    amount = draft.variable(output.target)
    if output.target != RESULT:
        # Of several places that could own, it is the result, or else the first that points to the start.
        reluctance = len(draft.effects) + 1 + 100 * any(value.indexed for value in objects.values())
        reason = Reason(Rule.PREFERENCE, Event(Verb.HAND_BACK, draft.frame.function.at))
        draft.frame.ledger.require(amount, Priority.PREFERENCE, reason, reluctance)
    return New(None, new.family) if _only_shrinks(output.target, objects) and output.target != RESULT else new, amount


def _sharing(draft: Draft, made: Symbol, accounts: Iterable[Account]) -> Sharing:
    if made in draft.frame.seen.writes.stored_elsewhere:
        return Sharing.LODGED
    return max(made.shared, Sharing.UNSEEN if any(each.doubt for each in accounts) else Sharing.NONE)


def _dangles(account: Account, held: Linear) -> bool:
    """Whether a member's content is released and left there, as when an initialiser gives up."""
    return bool(releases(account.history)) and account.balance.plus(held) == ZERO


def _only_shrinks(target: Path, objects: dict[int, Ref]) -> bool:
    """Whether the head of a list only moves along it, so that what is left may well be nothing."""
    later = [source for source in _sources(objects) if source.path != target]
    return bool(later) and all(
        source.slot and source.slot.link and not source.slot.queued and source.origin is not Origin.ALLOCATED
        for source in later
    )


def _is_reset(target: Path, objects: dict[int, Ref]) -> bool:
    """Whether a member is left as it was, or else given what may be a placeholder, and never a new allocation."""
    others = [source for source in _sources(objects) if source.path != target]
    return bool(others) and all(source.origin in (Origin.STATIC, Origin.UNKNOWN) for source in others)


def _is_placeholder(objects: dict[int, Ref]) -> bool:
    """Whether a member is pointed at static storage, as a buffer may be until it grows."""
    return all(source.origin is Origin.STATIC for source in _sources(objects))


def _is_blank(state: State, symbol: Symbol, members_described: bool) -> bool:
    account = state.account(symbol)
    if not account.blank or symbol.path:
        return False
    if members_described:
        return all(state.frame.scheme.name_of(slot) for slot in account.filled)
    return not account.filled and not any(state.object_of(state.cells[cell]) for cell in state.cells_in(Ref(symbol)))
