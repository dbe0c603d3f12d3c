"""What a function hands back: its result, and what it leaves in the cells that its caller can name.

A caller replays each such store, so the store is undone here: the cell's share of ownership moves back from its old
content to its new. What is then left on each is what the signature must explain.

An output is an *alias* if callers can already name it by an access path, and else `New`. The share of a `New` is True
if it is owned, False if borrowed, None if unknown, or a slot's name. A `blank` object holds no pointers yet.

The builder's `adjust`, `unchecked` and `hidden` tell the later check of balances what to add, skip and leave unsaid. A
method's duty is `KEEP` if it is public, and a plain function's is `NONE`. A *tidy* class is one with a destructor.
"""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.infer.boundary import unread
from ownership.infer.boundary.flags import flags_set
from ownership.infer.boundary.outcome import OutcomeBuilder, PendingEffect
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import access_paths, copies, lengths, stores
from ownership.infer.walk.state import Account, State, releases_in
from ownership.infer.walk.values import Event, Index, Origin, Ref, Sharing, Symbol, Value, Verb
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RESULT, RETURN, Action, Elements, New, Path, Set, Step, Take, Test
from ownership.symbolic.ranges import NULL


class _Output(NamedTuple):
    """A place that callers see, and its content at each exit."""

    target: Path
    contents: dict[int, Value]  # by the index of the exit
    share: Linear = ZERO  # how much the place already owns of its content
    member: bool = False  # it is a member of a record, and so must own as that field does


def describe_outputs(builder: OutcomeBuilder) -> None:
    """Add to an outcome the effects that set its result, its out-parameters and its arguments' members."""
    _describe_result(builder)
    written = _written_cells(builder)
    for cell in sorted(written, key=lambda cell: (cell.symbol.depth, (cell.symbol.path or RESULT).root)):
        _describe_cell(builder, cell, written[cell])
    builder.effects += map(PendingEffect, flags_set(builder))


def _objects(builder: OutcomeBuilder, contents: dict[int, Value]) -> dict[int, Ref]:
    """The `contents` that are objects, and not null, constant or undefined."""
    refs = ((index, value) for index, value in contents.items() if isinstance(value, Ref))
    defined = ((index, ref) for index, ref in refs if ref.symbol.origin is not Origin.UNDEFINED)
    return {index: ref for index, ref in defined if builder.state(index).object_of(ref)}


def _alternatives(objects: dict[int, Ref]) -> list[Symbol]:
    return [source for value in objects.values() for source in value.symbol.alternatives]


def _describe_result(builder: OutcomeBuilder) -> None:
    """Add the effect that sets the result: an element, an input, or a new object with its members."""
    contents = {index: exit.value for index, exit in enumerate(builder.exits) if exit.value is not None}
    if not builder.frame.function.returns.is_data_pointer:  # a number counts only if it may own, as a handle does
        contents = {
            index: value
            for index, value in _objects(builder, contents).items()
            if stores.may_own(builder.state(index), value)
            if not value.symbol.path or builder.account(index, value.symbol).balance.highest > 0
        }
    objects = _objects(builder, contents)
    # A public method that writes members, and returns a pointer that it found in memory, is taken to be a `pop`.
    stored = any(source.slot and source.origin is not Origin.ALLOCATED for source in _alternatives(objects))
    if stored and builder.frame.function.duty is Duty.KEEP and builder.frame.seen.writes.fields:
        builder.frame.knowledge.popping_classes.add(class_of(builder.frame.function))
    element, annotation = _element(builder, objects) if objects else None, annotated.output(builder.frame, RESULT)
    if element and (element.amount or not (annotation and annotation.owns)):
        builder.effects.append(element)
    elif objects:
        source = _describe(builder, _Output(RESULT, contents))
        if isinstance(source, New) and source.blank:
            _describe_result_members(builder, {index: value.symbol for index, value in objects.items()})
    elif alias := _alias(contents):  # the result is an input that was null, which the caller can then infer
        builder.effects.append(PendingEffect(Set(RESULT, alias)))
        builder.aliased.update(value.symbol for value in contents.values() if isinstance(value, Ref))


def _element(builder: OutcomeBuilder, objects: dict[int, Ref]) -> PendingEffect | None:
    """The effect for a result that is an element of the caller's array. It is popped if the array is shortened."""
    frame = builder.frame
    places = {
        value.symbol.address if builder.account(index, value.symbol).element_of else None
        for index, value in objects.items()
    }
    paths = {access_paths.element_path(place) if place else None for place in places}
    if len(paths) > 1 or (path := paths.pop()) is None:
        return None
    if any(value.steps or builder.account(index, value.symbol).balance != ZERO for index, value in objects.items()):
        return None
    slot = next(iter(objects.values())).symbol.slot
    if slot and slot.name and lengths.is_shortened(frame, slot):
        return PendingEffect(Set(RESULT, New(slot.name, frame.knowledge.allocations.family_in(slot))), frame.owns(slot))
    return PendingEffect(Set(RESULT, path))


def _describe_result_members(builder: OutcomeBuilder, results: dict[int, Symbol]) -> None:
    """Add the effects that set the members of a new result, and that fill its containers."""
    frame = builder.frame
    cells = (cell for index, result in results.items() for cell in builder.state(index).cells_in(Ref(result)))
    for steps, cell in {cell.steps: cell for cell in cells}.items():
        contents = {index: builder.state(index).cells.get(Ref(result, steps), 0) for index, result in results.items()}
        if members := _objects(builder, contents):
            share = frame.share_at(cell, all(value.symbol.pointer for value in members.values()))
            if share != ZERO or _alias(contents):
                _describe(builder, _Output(Path(RETURN, (*cell.fields, Step.LOAD)), contents, share, member=True))
    filled = {slot for index, result in results.items() for slot in builder.account(index, result).filled}
    for name in sorted(name for slot in filled if (name := frame.scheme.name_of(slot))):
        builder.effects.append(PendingEffect(Elements(Action.FILL, RESULT, name)))


def _written_cells(builder: OutcomeBuilder) -> dict[Ref, bool]:
    """The cells that a caller can name and that some exit has changed, each with whether it holds a pointer."""
    written: dict[Ref, bool] = {}
    freed = {symbol for exit in builder.exits for symbol, account in exit.state.accounts.items() if account.freed}
    for state, *_ in builder.exits:
        for cell, value in state.cells.items():
            path = cell.symbol.path
            if not path or cell.symbol in freed or state.is_absent(cell.symbol) or not _is_changed(state, cell, value):
                continue
            # Null in a returned record goes unsaid, unless its class has a destructor.
            if access_paths.is_visible(state, cell) and (
                path.root != RETURN or state.object_of(value) or _has_destructor(builder, cell)
            ):
                declared = builder.frame.layout.type_of(cell.field) if cell.field else None
                handle = isinstance(value, Ref) and not value.symbol.pointer
                written[cell] = (
                    declared.innermost.is_data_pointer if declared else written.get(cell, True) and not handle
                )
    return written


def _has_destructor(builder: OutcomeBuilder, cell: Ref) -> bool:
    """Whether a cell is a member of a class with a destructor. Such a class often gives null a meaning."""
    return cell.field is not None and builder.frame.layout.is_tidy(cell.field.record)


def _is_changed(state: State, cell: Ref, value: Value) -> bool:
    """Whether a cell holds anything but the input that was found in it.

    Null in the place of null is no change, as when `if (!*head) *head = make();` fails. Nor is an argument
    that a test found to be there: `if (list->next == node)`.
    """
    is_argument = isinstance(value, Ref) and value.symbol in state.frame.parameters
    if is_argument and cell.field and cell.field not in state.frame.seen.writes.fields:
        return False
    old = state.frame.symbols.get((cell, True))
    if old and old in state.frame.seen.uses.tested and state.ranges.get(old) == NULL and state.is_null(value):
        return False
    return not (isinstance(value, Ref) and value.symbol.path and value.symbol.address == cell and not value.steps)


def _describe_cell(builder: OutcomeBuilder, cell: Ref, pointer: bool) -> None:
    """Add the effect that sets one cell, and account for the content that it had before."""
    frame, holder = builder.frame, cell.symbol
    assert holder.path is not None
    # `old` is the symbol for what the cell held on entry, if the walk made one.
    share, old = frame.share_at(cell, pointer), frame.symbols.get((cell, pointer))
    states = enumerate(exit.state for exit in builder.exits)
    cells = {index: state.cells.get(cell) for index, state in states if not state.is_absent(holder)}
    tracked = ((index, value) for index, value in cells.items() if value is not None)
    contents = {index: value for index, value in tracked if _is_changed(builder.state(index), cell, value)}
    unchanged = [index for index in cells if index not in contents]
    target = Path(holder.path.root, (*holder.path.steps, *cell.fields, Step.LOAD))
    output = _Output(target, contents, share, member=cell.field is not None and (pointer or share != ZERO))
    if output.member and share == ZERO:
        # A caller forgets a member that does not own. It is told only that an argument, or the result, is there.
        passed_on = all(isinstance(value, Ref) and value.symbol in frame.parameters for value in contents.values())
        passed_on |= frame.function.duty is Duty.CONSTRUCT and _alias(contents) is not None
        if not unchanged and (passed_on or _is_result(builder, contents)) and _objects(builder, contents):
            _describe(builder, output)
        return
    if old and old.was_read and output.member and holder.depth and _objects(builder, contents) and not _alias(contents):
        # Far from the parameters, it is enough to know that the member is kept in good order.
        frame.seen.writes.modified.add(frame.slot_at(cell))
        builder.hidden.add(old)
        return
    if old and old.was_read and not (output.member and _is_unread(builder, old, contents)):
        _replace(builder, output, old, unchanged, holder)
    elif old:
        _overwrite_unread(builder, output, old, unchanged, cell)
    _describe_content(builder, output, cell)


def _is_unread(builder: OutcomeBuilder, old: Symbol, contents: dict[int, Value]) -> bool:
    """Whether a member is filled by exits that have not read its `old` content, and left alone by the others."""
    others = (index for index in range(len(builder.exits)) if index not in contents)
    is_filled = _objects(builder, contents) and all(unread.unread_store(builder, index, old) for index in contents)
    return bool(is_filled) and all(builder.account(index, old).balance == ZERO for index in others)


def _describe_content(builder: OutcomeBuilder, output: _Output, cell: Ref) -> None:
    """Add the effect that says what a cell is left with: a buffer inside its holder, an object, or a constant."""
    frame, target, contents, share = builder.frame, output.target, output.contents, output.share
    inside = [index for index, value in contents.items() if stores.is_interior(cell, value)]
    if len(inside) < len(contents):  # a buffer inside the object owns no more than null does
        contents.update(dict.fromkeys(inside, 0))
    objects = _objects(builder, contents)  # which now include the exits that left the cell unchanged
    if inside and len(inside) == len(contents) and (alias := _alias(contents)):
        builder.effects.append(PendingEffect(Set(target, alias)))
        return
    if objects and _may_be_unused(builder, cell, contents):
        frame.seen.writes.modified.add(frame.slot_at(cell))
        builder.effects.append(PendingEffect(Set(target, 0)))
        for index, value in objects.items():
            if _dangles(builder.account(index, value.symbol), share):
                builder.adjust(index, value.symbol, share)
    elif objects:
        _describe(builder, output)
    else:
        constants = {value for value in contents.values() if isinstance(value, int)}
        builder.effects.append(PendingEffect(Set(target, constants.pop() if len(constants) == 1 else 0)))


def _may_be_unused(builder: OutcomeBuilder, cell: Ref, contents: dict[int, Value]) -> bool:
    """Whether a cell is a member of a union that is not known to be in use, such as one that was only copied."""
    if not builder.frame.layout.in_union(cell.fields) or _alias(contents):
        return False
    objects = _objects(builder, contents)
    is_copied = any(source.origin is not Origin.ALLOCATED and source.depth for source in _alternatives(objects))
    return len(objects) < len(contents) or is_copied


def _replace(builder: OutcomeBuilder, output: _Output, old: Symbol, unchanged: list[int], holder: Symbol) -> None:
    """Account for the `old` content of a cell that was read before it was overwritten. The function answers for it."""
    exits = [*output.contents, *unchanged]
    for index in exits:
        builder.adjust(index, old, ZERO.minus(output.share))
    if output.member:
        builder.replaced[old] = output.share
        for index in _objects(builder, output.contents):
            if drop := unread.unread_store(builder, index, old):
                builder.unchecked.add((index, old))
                builder.frame.ledger.require(output.share, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, drop))
    elif old.path and old.pointer and all(builder.state(index).is_absent(old) for index in exits):
        builder.guard += {Test(old.path, "==", 0)}.difference(builder.case.guard)
    # Where a tag decides whether a member is released and cleared, the other exits are taken to have none.
    cleared = output.member and _is_placeholder(_objects(builder, output.contents))
    keeping = (index for index in unchanged if not (cleared and builder.account(index, holder).flag_tests))
    output.contents.update(dict.fromkeys(keeping, Ref(old)))


def _overwrite_unread(builder: OutcomeBuilder, output: _Output, old: Symbol, unchanged: list[int], cell: Ref) -> None:
    """Account for the `old` content of a cell that was overwritten unread. Callers answer for it, if they can.

    The function itself answers for a member that is known to be in use, as in `operator=`, for one that only some
    exits overwrite, and in a setter that has no callers.
    """
    frame = builder.frame
    drops = [drop for index in output.contents if (drop := builder.account(index, old).last_drop)]
    builder.unchecked.update((index, old) for index in (*output.contents, *unchanged))
    if drops and old.path and frame.function.duty is not Duty.NONE:
        frame.seen.releases.sites.setdefault(old.path, drops[0].in_callee or drops[0].at)
    if output.member and (_is_own_affair(frame, cell) or annotated.is_occupied(frame, cell)):
        builder.effects += [PendingEffect(Take(old.path), output.share)] if old.path else []
        for drop in drops:
            frame.ledger.require(output.share, Priority.FLOW, Reason(Rule.BALANCE, drop, old))
    elif output.member and unchanged and old.path and _objects(builder, output.contents):
        builder.effects.append(PendingEffect(Take(old.path), output.share))
        for drop in drops:
            frame.ledger.require(output.share, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, drop))
    elif output.member and not frame.has_callers and _is_setter(builder, cell):
        # A function that only passes its argument on knows no more of the member than the callee does.
        is_filled = frame.slot_at(cell) in frame.knowledge.traits.constructed
        for drop in drops:
            priority = Priority.FLOW if is_filled and not drop.callee else Priority.UNKNOWN
            frame.ledger.require(output.share, priority, Reason(Rule.BALANCE, drop, old))
    output.contents.update(dict.fromkeys(unchanged, 0))


def _is_own_affair(frame: Frame, cell: Ref) -> bool:
    """Whether a member is overwritten by `operator=`, or by a destructor whose class alone releases it."""
    if frame.is_this(cell.symbol, Duty.DESTROY):
        return list(frame.knowledge.releases.classes[frame.slot_at(cell)]) == [class_of(frame.function)]
    return frame.is_this(cell.symbol, Duty.ASSIGN)


def _is_setter(builder: OutcomeBuilder, cell: Ref) -> bool:
    """Whether the function overwrites `cell` in an object that is in use, as opposed to initialising one.

    An initialiser reads none of its object, and sets every member that owns. A method's object is in use.
    """
    frame, holder = builder.frame, cell.symbol
    if frame.layout.in_union(cell.fields) or frame.layout.is_link(cell.fields[-1]):
        return False
    if holder.depth or holder in frame.seen.uses.read or frame.slot_at(cell) in frame.knowledge.traits.constructed:
        return True
    if frame.is_this(holder, Duty.KEEP):
        return True
    leaves = frame.layout.leaves(cell.fields[0].record)
    members = (Ref(holder).leaf(leaf) for leaf in leaves if leaf.type.is_data_pointer and leaf.always)
    owning = (member for member in members if frame.share_at(member, True) == ONE)
    return not all(any(member in exit.state.cells for exit in builder.exits) for member in owning)


def _describe(builder: OutcomeBuilder, output: _Output) -> Path | New:
    """Add the effect that sets an output, to a value that the caller can name or to a new one. Return that source."""
    objects = _objects(builder, output.contents)
    alias = _alias(output.contents) or (RESULT if _is_result(builder, output.contents) else None)
    is_separate = alias == RESULT or builder.frame.function.duty is not Duty.NONE
    if output.member and is_separate and _are_new_references(builder, objects):
        alias = None
    if alias and alias != RESULT and _must_move(builder, output, objects):
        alias = None
    source, amount = (alias, ZERO) if alias else _new(builder, output, objects)
    for index, value in objects.items():
        builder.adjust(index, value.symbol, output.share.minus(amount))
        if alias and alias != RESULT:
            builder.aliased.add(value.symbol)
        if alias or not output.member:
            builder.handed_back.add((index, value.symbol))
    may_own = isinstance(source, New) and source.share
    builder.effects.append(PendingEffect(Set(output.target, source), amount if may_own else None))
    return source


def _must_move(builder: OutcomeBuilder, output: _Output, objects: dict[int, Ref]) -> bool:
    """Whether an annotation fixes what an output gets of an object, so that callers cannot be left to work that out."""
    frame, annotation = builder.frame, annotated.output(builder.frame, output.target)
    balances = (builder.account(index, value.symbol).balance for index, value in objects.items())
    if annotation and (annotation.owns or any(balance != ZERO for balance in balances)):
        return True
    arguments = (annotated.argument(frame, value.symbol).stance for value in objects.values())
    return any(argument.owns or output.share != ZERO for argument in arguments if argument)


def _are_new_references(builder: OutcomeBuilder, objects: dict[int, Ref]) -> bool:
    """Whether each object has had a reference added. A member that gets one is described as owning a new object."""
    return bool(objects) and all(builder.account(index, value.symbol).was_retained for index, value in objects.items())


def _alias(contents: dict[int, Value]) -> Path | None:
    """The caller's access path for the `contents`, if they are the same object at every exit."""
    refs = [value for value in contents.values() if isinstance(value, Ref)]
    if not refs or len(refs) < len(contents) or any(value.symbol is not refs[0].symbol for value in refs):
        return None
    suffixes = {tuple(Step.INSIDE if type(step) is Index else step for step in value.steps) for value in refs}
    steps: tuple[Field | Step, ...] = suffixes.pop() if len(suffixes) == 1 else (Step.INSIDE,)
    path = refs[0].symbol.path
    return Path(path.root, (*path.steps, *steps)) if path else None


def _is_result(builder: OutcomeBuilder, contents: dict[int, Value]) -> bool:
    """Whether a cell holds the new object that is also returned."""
    described = (effect.source for effect, *_ in builder.effects if isinstance(effect, Set) and effect.target == RESULT)
    return isinstance(next(described, None), New) and all(
        isinstance(value, Ref) and value.symbol.pointer and value == builder.exits[index].value
        for index, value in contents.items()
    )


def _new(builder: OutcomeBuilder, output: _Output, objects: dict[int, Ref]) -> tuple[New, Linear]:
    """Describe an object that the caller has not seen, and return how much ownership comes with it."""
    frame, seen = builder.frame, builder.frame.seen.outputs
    accounts = {index: builder.account(index, value.symbol) for index, value in objects.items()}
    states = [(builder.state(index), value) for index, value in objects.items()]
    known = [(state, value.symbol) for state, value in states if not _is_from_hook(value.symbol)]
    families = {symbol.family for _, symbol in known if symbol.family or not (symbol.slot and symbol.slot.modelled)}
    blank = bool(known) and all(_is_blank(state, symbol, output.target == RESULT) for state, symbol in known)
    present = len(objects) == len(output.contents) and not any(state.range_of(value).has(0) for state, value in states)
    # Callers are told that a member is not null only in a class with a destructor, where null often has a meaning.
    last = output.target.steps[-2:-1]
    null_matters = any(isinstance(field, Field) and frame.layout.is_tidy(field.record) for field in last)
    new = New(True, families.pop() if len(families) == 1 else None, blank, present and null_matters)
    if not output.member and any(account.freed for account in accounts.values()):
        builder.frame.knowledge.dangling.add(plain_name(builder.frame.function.name))
    if allocated := next((source for source in _alternatives(objects) if source.origin is Origin.ALLOCATED), None):
        seen.allocations.setdefault(output.target, allocated.allocated_at or allocated.at)
        is_stored = allocated in frame.seen.writes.stored_elsewhere
        seen.sharing[output.target] = Sharing.STORED_ELSEWHERE if is_stored else allocated.sharing
        seen.typed.update([output.target] if allocated.typed else ())
    if output.member:
        if all(_dangles(account, output.share) for account in accounts.values()):
            return New(False), ZERO
        if copy := copies.lend_member(output.target, states, output.share):
            return copy, ZERO
        unsure = output.share == ONE and (_only_shrinks(output.target, objects) or _is_reset(output.target, objects))
        return New(None, new.family) if unsure else new, output.share
    return _with_amount(builder, output, objects, accounts, new)


def _with_amount(
    builder: OutcomeBuilder, output: _Output, objects: dict[int, Ref], accounts: dict[int, Account], new: New
) -> tuple[New, Linear]:
    """How much a result or an out-parameter owns: what its annotation says, an unknown share, or a new variable."""
    frame = builder.frame
    # A variable with a negative number is local to the function, like the one for an unknown callee's result.
    unknown = [
        index for index, account in accounts.items() if any(variable < 0 for variable, _ in account.balance.terms)
    ]
    annotation = annotated.output(frame, output.target)
    if annotation and annotated.applies_to(frame, annotation, new.family):
        symbols = [value.symbol for value in objects.values()]
        frame.seen.outputs.annotated.update(dict.fromkeys(symbols, (output.target, annotation)))
        unverifiable = () if annotation.owns else unknown
        unchecked = objects if annotation.word is Word.SHARED else unverifiable
        builder.unchecked.update((index, objects[index].symbol) for index in unchecked)
        return replace(new, family=annotation.family or new.family), ONE if annotation.owns else ZERO
    if unknown and not any(account.balance.constant > 0 for account in accounts.values()):
        builder.unchecked.update((index, objects[index].symbol) for index in unknown)
        return New(None, new.family, new.blank), ZERO
    amount = builder.variable(output.target)
    if output.target != RESULT:
        # Of several outputs that could own, prefer the result, then earlier ones, and last a pointer into an array.
        weight = len(builder.effects) + 1 + 100 * any(value.indexed for value in objects.values())
        reason = Reason(Rule.PREFERENCE, Event(Verb.HAND_BACK, frame.function.at))
        frame.ledger.require(amount, Priority.PREFERENCE, reason, weight)
    return New(None, new.family) if _only_shrinks(output.target, objects) and output.target != RESULT else new, amount


def _is_from_hook(symbol: Symbol) -> bool:
    """Whether an object comes from a function pointer with no known target. It is taken to be like the other exits'."""
    return symbol.origin is Origin.UNKNOWN and not symbol.returned_by


def _dangles(account: Account, share: Linear) -> bool:
    """Whether a member's content is released and left there, as when an initialiser gives up."""
    return bool(releases_in(account.history)) and account.balance.plus(share) == ZERO


def _only_shrinks(target: Path, objects: dict[int, Ref]) -> bool:
    """Whether the head of a list only moves along it, as in `*head = (*head)->next`, and so may become null."""
    later = [source for source in _alternatives(objects) if source.path != target]
    return bool(later) and all(
        source.slot and source.slot.is_link and not source.slot.intrusive and source.origin is not Origin.ALLOCATED
        for source in later
    )


def _is_reset(target: Path, objects: dict[int, Ref]) -> bool:
    """Whether a member is left as it was, or else given what may be a placeholder, and never a new allocation."""
    others = [source for source in _alternatives(objects) if source.path != target]
    return bool(others) and all(source.origin in (Origin.STATIC, Origin.UNKNOWN) for source in others)


def _is_placeholder(objects: dict[int, Ref]) -> bool:
    """Whether a member is pointed at static storage, as a buffer may be until it grows."""
    return all(source.origin is Origin.STATIC for source in _alternatives(objects))


def _is_blank(state: State, symbol: Symbol, members_described: bool) -> bool:
    """Whether an output holds no pointers, other than those that the signature will describe."""
    account = state.account(symbol)
    if not account.blank or symbol.path:
        return False
    if members_described:
        return all(state.frame.scheme.name_of(slot) for slot in account.filled)
    return not account.filled and not any(state.object_of(state.cells[cell]) for cell in state.cells_in(Ref(symbol)))
