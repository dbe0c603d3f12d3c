"""Apply one outcome of a signature to the caller's state."""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.calls import conditional, containers, releasing, results
from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.calls.order import OrderedEffects, address_of, in_order
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import aliasing, copies, elements, floating, handles, intrusive_lists, removal, stores
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import NEGATED
from ownership.ir.types import TypeKind
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Escape,
    Give,
    New,
    Outcome,
    Overwrite,
    Path,
    Quality,
    Set,
    Step,
    Take,
    Test,
    block_copied_by,
)


def admits(state: State, application: Application, outcome: Outcome) -> bool:
    """Narrow the state to the arguments that lead to this outcome, and say whether there are any."""
    for test in outcome.guard:
        if test.left.root != RETURN:
            left = application.resolve(state, test.left)
            right = test.right if isinstance(test.right, int) else application.resolve(state, test.right)
            is_open = isinstance(left, Ref) and left.symbol.pointer and left != right and not state.is_null(left)
            guessed = test.comparison == "==" and is_open
            if not assume(state, left, test.comparison, right):
                return False
            # The path assumes that an argument is null only because the callee tests it, so it gives only escapes.
            if guessed and not test.left.steps and not _is_foreseen(state, application, outcome, test.left.root):
                state.null_tests |= {None}
    return True


def holds(state: State, application: Application, test: Test) -> bool:
    """Whether a test on the arguments is known to hold."""
    left = application.resolve(state, test.left)
    right = test.right if isinstance(test.right, int) else application.resolve(state, test.right)
    return not assume(state.fork(), left, NEGATED[test.comparison], right)


def _is_foreseen(state: State, application: Application, outcome: Outcome, position: int) -> bool:
    """Whether the callee allocates if an argument is null, and the caller's own test shows that it may be."""
    allocates = any(isinstance(effect, Set) and isinstance(effect.source, New) for effect in outcome.effects)
    return allocates and not state.frame.compared.isdisjoint(application.invocation.operands[position : position + 1])


def apply(state: State, application: Application, outcome: Outcome, modified: frozenset[Slot]) -> Value | None:
    """Apply the effects, and return the result, or None if the outcome cannot happen.

    Every access path is read into `before` first, as a signature speaks of the values at the call. `modified` has the
    slots that the callee fills beyond the reach of those paths.
    """
    ordered = in_order(outcome)
    member: Value = 0
    if ordered.others and not application.inferred:
        outcome, member = _with_unread_member_as_new(state, application, outcome)
        ordered = in_order(outcome)
    if state.marks:
        elements.refill(state, modified)
    before = {path: application.resolve(state, path) for path in ordered.paths} if ordered.paths else {}
    for source in (ordered.result, *(write.source for write in ordered.writes)) if before else ():
        if isinstance(source, Path):
            state.frame.seen.uses.note_read(before.get(source, 0), state.edges)
    if ordered.changes or application.signature.where:
        containers.change_elements(state, application, ordered.changes, before)
    for effect in ordered.others:
        match effect:
            case Give(path) if path in before:
                _give(state, application, effect, before[path])
            case Escape(path) if application.inferred and block_copied_by(effect):
                _escape(state, application, path, application.resolve(state, path))
            case Escape() if block := block_copied_by(effect):
                _copy_out(state, application, block)
            case Escape(path) if path in before:
                _escape(state, application, path, before[path])
            case Overwrite():
                _overwrite(state, application, effect, before, outcome)
    if ordered.writes and application.inferred:
        _doubt_order(state, application, ordered, before)
    takes = _stored_once(state, application, conditional.decided(state, application, ordered.takes))
    for take, is_replaced in _distinct(takes, before):
        take = replace(take, maybe=True) if _is_partial(state, take, before, outcome) else take
        _take(state, application, take, before, is_replaced and application.inferred)
    result = 0 if outcome.throws else results.result(state, application, outcome, before)
    if result is None:
        return None
    if isinstance(member, Ref) and isinstance(result, Ref):
        containers.follow_elements(state, member, result)
    assigned: set[Ref | None] = set()
    for write in ordered.writes:
        assigned.add(results.assign(state, application, write, before, result))
    for fill in ordered.fills:
        if filled := state.object_of(before.get(fill.path, result)):
            elements.fill(state, filled, application.instance.slot(fill.variable))
    # What the callee fills, or unlinks from intrusive lists, may be in any object that it can reach.
    if modified or application.summary.unlinked:
        statics = [Ref(symbol) for symbol in state.accounts if symbol.origin is Origin.STATIC]
        unlinked, invocation = application.summary.unlinked, application.invocation
        passed = zip(invocation.arguments, invocation.types, strict=False)
        by_value = {value.symbol for value, type_ in passed if type_.kind is TypeKind.RECORD and isinstance(value, Ref)}
        is_unwound = outcome.throws and application.constructs(state)  # so its object holds nothing
        reached = aliasing.reachable(state, [*invocation.arguments[is_unwound:], *statics])
        holders = [symbol for symbol in reached if symbol not in by_value]
        aliasing.note_modified(state, modified, holders, invocation.at, spare=assigned)
        intrusive_lists.note_unlinked(state, unlinked, invocation.arguments, holders, invocation.at)
    return result


def _is_partial(state: State, take: Take, before: dict[Path, Value], outcome: Outcome) -> bool:
    """Whether a callee that leaves its argument usable is given an address inside a resource, as to unmap its end."""
    family = state.frame.program.specs.families.get(take.family or "")
    is_inside = isinstance(value := before.get(take.path), Ref) and value.indexed and bool(family and family.resource)
    return is_inside and any(said.path == take.path and Quality.KEPT in said.names for said in outcome.states)


def _doubt_order(state: State, application: Application, ordered: OrderedEffects, before: dict[Path, Value]) -> None:
    """Report an escape if the callee sets a cell through one argument, and takes or moves its content through another.

    What happens then depends on the order of the two, which a signature does not tell. A swap changes nothing.
    """
    taken = [take.path for take, _ in ordered.takes]
    moved = [write.source for write in ordered.writes if isinstance(write.source, Path)]
    for path in (*taken, *moved):
        if path.steps[-1:] != (Step.LOAD,) or not state.object_of(before.get(path)):
            continue
        for write in ordered.writes:
            is_kept = path not in taken and isinstance(write.source, Path) and before.get(write.source) == before[path]
            cell = before.get(address_of(write.target))
            if write.target.root == path.root or is_kept or not isinstance(cell, Ref):
                continue
            if cell == application.resolve(state, address_of(path)):
                message = f"'{application.name}' changes '{cell.label or 'a pointer'}' through two of its arguments"
                state.doubt(application.invocation.at, message, is_leak=not {path, write.target} <= {*taken})


def _stored_once(state: State, application: Application, takes: list[tuple[Take, bool]]) -> list[tuple[Take, bool]]:
    """The `takes`, less a second store of one argument in a caller's container, as both key and value of a set.

    A signature cannot say that either of two type variables owns it, so the first does.
    """
    if application.inferred or len(takes) < 2:
        return takes
    stored = [take for take, _ in takes if isinstance(take.share, str)]
    first = {take.path: take for take in reversed(stored)}
    again = (take for take in stored if first[take.path] is not take)
    generic = [take for take in again if application.instance.slot(str(take.share)) in state.frame.scheme.names]
    return [each for each in takes if each[0] not in generic]


def _distinct(takes: list[tuple[Take, bool]], before: dict[Path, Value]) -> list[tuple[Take, bool]]:
    """The `takes` as they are for a call in which two paths lead to one cell, as in `step(link, &link->phase)`.

    If the callee refills the cell by both, its second release finds what followed the first, so one take is left.
    If it does not, what it only may take is released twice whenever it does.
    """
    cells = [before.get(address_of(take.path)) if take.path.steps else None for take, _ in takes]
    found = []
    for index, (take, is_replaced) in enumerate(takes):
        twins = [other for other, cell in enumerate(cells) if isinstance(cell, Ref) and cell == cells[index]]
        sure = [other for other in twins if not takes[other][0].maybe]
        if len(sure) == len(twins) > 1 and all(takes[other][1] for other in twins):
            found += [(take, is_replaced)] if index == twins[0] else []
        else:
            found.append((replace(take, maybe=False) if sure and take.maybe else take, is_replaced))
    return found


def _with_unread_member_as_new(state: State, application: Application, outcome: Outcome) -> tuple[Outcome, Value]:
    """An outcome that returns a new object in place of a member which is not tracked, and that member's address."""
    for given in (effect for effect in outcome.effects if isinstance(effect, Give)):
        if given.path.steps and (returned := Set(RESULT, given.path)) in outcome.effects:
            cell = application.resolve(state, address_of(given.path))
            if cell not in state.cells and cell not in state.cached:
                rest = (effect for effect in outcome.effects if effect not in (given, returned))
                return replace(outcome, effects=(*rest, Set(RESULT, New(given.share, given.family)))), cell
    return outcome, 0


def _escape(state: State, application: Application, path: Path, value: Value) -> None:
    """Apply an `Escape` to an object and all that it leads to, or to a parameter that may be a handle.

    A spec's escape is the fact that the callee keeps the object. An inferred one says only that it was lost from sight.
    """
    if isinstance(value, Ref) and not value.symbol.pointer and value.symbol in state.frame.parameters:
        state.update(value.symbol, escape=application.event(Verb.KEEP))
    reached, drafted = aliasing.exposed(state, [value]), state.frame.layout.drafted
    # A ring's nodes point at their container. That is no reason to let the container itself escape.
    is_routine, type_ = application.signature.name in drafted.routines, application.invocation.pointee(path.root)
    is_container = is_routine and not path.steps and type_ and type_.record in drafted.holders
    for symbol in reached[1:] if is_container else reached:
        state.note_escape(Ref(symbol), application.event(Verb.PASS_UNKNOWN if application.inferred else Verb.KEEP))


def _copy_out(state: State, application: Application, block: Path) -> None:
    """Let the pointers escape that are among the bytes of an argument."""
    source, type_ = application.resolve(state, block), application.invocation.pointee(block.root)
    if isinstance(source, Ref) and type_ and type_.innermost.kind is not TypeKind.NUMBER:
        copies.copy_as_bytes(state, source, type_, event := application.event(Verb.HIDE))
        is_input = source.symbol.origin is Origin.ENTRY and type_.kind is TypeKind.RECORD
        if is_input and any(leaf.type.is_data_pointer for leaf in state.frame.layout.leaves(type_.record)):
            state.note_escape(source, event)  # callers are not told of members that escape


def _give(state: State, application: Application, effect: Give, value: Value) -> None:
    """Apply a `Give`. A share that is a string names a container's elements, and to give that is to remove one."""
    if isinstance(effect.share, str) and (slot := application.instance.slot(effect.share)).intrusive:
        intrusive_lists.unlink_by_callee(state, value, slot, application.event(Verb.REMOVE))
        return
    event = replace(application.event(Verb.REMOVE if effect.path.steps else Verb.RETAIN), family=effect.family)
    symbol = state.object_of(value)
    if symbol and effect.unless_owned:
        if state.account(symbol).balance.lowest > 0:
            return
        if symbol in state.frame.parameters:  # only callers know whether anything holds it
            state.note_escape(value, application.event(Verb.PASS_UNKNOWN))
    place = state.account(symbol).element_of if symbol else None
    if symbol and place and isinstance(effect.share, str) and application.instance.slot(effect.share) is place[1]:
        event = replace(event, verb=Verb.REMOVE, subject=place[0].label, slot=place[1])
        removal.detach(state, symbol, event)
        elements.note_removed(state, *place, event)
    state.add_balance(value, application.amount(state, effect.share), event)
    if symbol and event.verb is Verb.RETAIN:
        stores.note_retained(state, symbol)


def _take(state: State, application: Application, effect: Take, before: dict[Path, Value], replaced: bool) -> None:
    """Apply a `Take`: a release, or a store in the container whose type variable the share names.

    If `replaced`, the callee puts another in its place. A `shallow` take frees the block and not its members, as `free`
    does. The verb OFFER is for a take that is not known to be a release or a store.
    """
    path, invocation = effect.path, application.invocation
    value = before.get(path, 0)
    if state.frame.program.specs.is_floating(effect.family):
        floating.take(state, value, effect, application.event(Verb.KEEP))
        return
    if isinstance(value, Ref) or int in map(type, invocation.operands):  # and not a callee's result that was 0
        handles.note_release(state, value, effect.family)
    verb = Verb.FREE_BLOCK if effect.shallow else Verb.RELEASE
    event = replace(application.event(verb, path=path), family=effect.family)
    cell = application.resolve(state, address_of(path)) if path.steps[-1:] == (Step.LOAD,) else None
    if replaced and isinstance(cell, Ref) and cell.field in state.frame.layout.list_heads:
        value = state.cells.get(cell, value)  # the first node may be an argument, which has been unlinked since
    if isinstance(cell, Ref) and stores.is_interior(cell, value):
        return  # the callee is taken to test for this, as in `if (s->data != s->small) free(s->data)`
    if effect.maybe and state.raised and isinstance(value, Ref) and value.symbol.origin is Origin.ALLOCATED:
        state.note_escape(value, application.event(Verb.PASS_UNKNOWN))
        return  # the callee may well have thrown before it took the object
    if isinstance(effect.share, str) and _is_inner_array(state, value):
        return  # in `insert(table, p->name, p)`, a key that is an array inside `p` only borrows
    if replaced and path.steps[:-1] and isinstance(value, Ref) and value.symbol.origin in (Origin.STATIC, Origin.STACK):
        event = replace(event, verb=Verb.OFFER, family=None)  # a callee that grows a buffer spares a static one
    elif isinstance(effect.share, str):
        slot = application.instance.slot(effect.share)
        receivers = application.container_arguments(state, effect.share)
        has_container = receivers or RETURN in application.container_positions(effect.share)
        if has_container or slot.name or application.changes(effect.share, Action.FILL):
            subject = receivers[0].symbol.label if receivers else slot.label
            event = replace(event, verb=Verb.STORE, subject=subject, slot=slot)
            stores.note_allocation(state, slot, value)
        else:
            event = replace(event, verb=Verb.OFFER)
        for container in receivers:
            elements.insert(state, container.symbol, slot)
    if (symbol := state.object_of(value)) and not path.steps and not effect.shallow and effect.share is True:
        containers.hand_over(state, application, Ref(symbol), path.root)
    # Record where the argument is allocated, so that warnings in the callee can show that.
    if symbol and not path.steps and application.inferred:
        knowledge = state.frame.knowledge
        allocated = next((source.allocated_at or source.at for source in symbol.alternatives if source.typed), None)
        if allocated := allocated or (knowledge.allocations.sites.get(symbol.slot) if symbol.slot else None):
            knowledge.allocations.arguments.add((application.signature.name, path.root), allocated)
    if symbol and not path.steps and effect.share is True:
        state.frame.seen.releases.always_taken.add(symbol)
    pointee = None if path.steps else invocation.pointee(path.root)
    if pointee and not (effect.shallow or application.inferred):
        _require_no_owned_capture(state, value, pointee.record, event)
    if effect.family and not effect.shallow:
        releasing.drop_unforeseen(state, value, application.freed_records, event)
    amount = application.amount(state, effect.share)
    releasing.release(state, value, amount, event, pointee, replaced and bool(path.steps[:-1]), effect.maybe)
    if symbol and effect.maybe:
        state.update(symbol, maybe_taken=True, taken_when=effect.when)
        layout, member = state.frame.layout, cell.field if isinstance(cell, Ref) else None
        if layout.is_adoptable(pointee.record) if pointee else layout.holds_child(member):
            _note_adoption(state, symbol, effect)
        elif application.inferred and not application.constructs(state):  # an object may leave the parent that it joins
            state.frame.seen.releases.disputed.add(symbol)


def _note_adoption(state: State, child: Symbol, take: Take) -> None:
    """Record that the slots which hold an object need not own it. A take that names a family is a release instead."""
    if take.family is None:
        adopted = state.frame.knowledge.traits.adopted
        for _, variable in state.frame.seen.uses.targets.get(child, ()):
            adopted.add(variable)
        if child.slot:
            adopted.add(child.slot)


def _require_no_owned_capture(state: State, closure: Value, record: str, event: Event) -> None:
    """Guess that a closure which a library takes owns nothing, since it may not be called exactly once."""
    frame = state.frame
    for leaf in frame.layout.leaves(record) if isinstance(closure, Ref) and frame.layout.captures else ():
        if isinstance(closure, Ref) and leaf.fields[-1] in frame.layout.captures:
            reason = Reason(Rule.CALLED_ONCE, replace(event, subject=leaf.fields[-1].name))
            frame.ledger.require(frame.share_at(closure.leaf(leaf), True), Priority.UNKNOWN, reason)


def _is_inner_array(state: State, value: Value) -> bool:
    """Whether a value is the address of a member that is an array of numbers, such as `char name[16]`."""
    type_ = state.frame.layout.type_of(value.field) if isinstance(value, Ref) and value.field else None
    return type_ is not None and type_.kind is TypeKind.ARRAY and type_.innermost.kind is TypeKind.NUMBER


def _overwrite(
    state: State, application: Application, effect: Overwrite, before: dict[Path, Value], outcome: Outcome
) -> None:
    """Apply an `Overwrite`: `memcpy` if it has a source, and else `memset`. The target's type says what that means."""
    target, source = before[effect.target], before[effect.source] if effect.source else None
    type_ = application.invocation.pointee(effect.target.root)
    if not isinstance(target, Ref) or type_ is None or effect.target.steps:
        return
    event, frame = application.event(Verb.OVERWRITE), state.frame
    source_type = application.invocation.pointee(effect.source.root) if effect.source else None
    many = type_.kind is TypeKind.ARRAY or (
        frame.normalised(target).indexed and target.symbol.origin is not Origin.ENTRY
    )
    if type_.kind is TypeKind.RECORD and not (source and (many or frame.normalised(target).indexed)):
        # One record is copied or wiped member by member, unless the call may cover a whole array of them.
        same = effect.source is None or (source_type is not None and source_type.record == type_.record)
        if same and not (many and not target.indexed):
            copies.require_no_library_object(state, target, type_.record, event)
            copies.copy_record(state, target, source, type_, event)
            if source is None and not any(Quality.ZEROED in said.names for said in outcome.states):
                state.cached = {cell: value for cell, value in state.cached.items() if not cell.within(target)}
        elif source is not None:  # bytes of another type may be pointers, so only a local is still taken to hold none
            blank = target.symbol.origin is Origin.STACK and state.account(target.symbol).blank
            state.update(target.symbol, blank=blank)
    elif isinstance(source, Ref) and type_.innermost.kind is TypeKind.RECORD:  # an array of records is copied
        for leaf in frame.layout.leaves(type_.innermost.record):
            if leaf.type.is_data_pointer:
                elements.copy_all(state, source.leaf(leaf), target.leaf(leaf), event)
    elif source is None and type_.innermost.is_data_pointer:
        copies.wipe(state, target, event)
    elif isinstance(source, Ref) and type_.innermost.is_data_pointer:
        elements.copy_all(state, source, target, event)
    elif isinstance(source, Ref) and source_type is not None and source_type.kind is not TypeKind.NUMBER:
        copies.copy_as_bytes(state, source, source_type, event)
