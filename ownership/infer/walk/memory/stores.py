"""Write memory. A cell's *share* is how much it owns of its content, which is what its slot's variable says.

A store moves the share of the old content to that object's balance, and takes the same from the new content's.

A cell is *tracked*, in `state.cells`, if its content bears on ownership, and else only *cached*. A *link* is a member
like `next`, and a *bare node* a record of nothing but links, which are not followed. A slot has a `name` if it is
program-wide, and is `direct` if it is a field or a global itself and not its elements. A symbol has a `path` if callers
can name it. A constraint of priority `UNKNOWN` is only a guess.
"""

from msgspec.structs import replace

from ownership.infer.limits import MOST_CACHED_CELLS
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import (
    access_paths,
    aliasing,
    detaching,
    elements,
    handles,
    indices,
    lengths,
    linked_lists,
    loads,
)
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Index, Origin, Ref, Sharing, Symbol, Value, Verb
from ownership.ir.operations import Change, Items
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO, Linear


def store(state: State, address: Value, value: Value, pointer: bool, event: Event, fresh: bool = False) -> None:
    """Store `value`. `event` says how the old content is dropped. `fresh` memory has none, unless it is tracked."""
    frame, field = state.frame, address.field if isinstance(address, Ref) else None
    if not isinstance(address, Ref) or (field and frame.layout.is_bare_node(field.record)):
        subject = address.label if isinstance(address, Ref) else ""
        state.note_escape(value, replace(event, verb=Verb.HIDE, subject=subject))
        return
    address = frame.normalised(address)
    aliasing.forget_aliases(state, address)
    _note_write(state, address, field, value, pointer)
    if not pointer and field and frame.layout.is_union(field.record):
        _overwrite_pointers(state, address, value, event)
    if not (loads.bears_on_ownership(state, address, pointer) or _must_follow(state, value, pointer)):
        _cache(state, address, value, pointer, event)
    else:
        _store_tracked(state, address, value, pointer, event, fresh)


def _note_write(state: State, address: Ref, field: Field | None, value: Value, pointer: bool) -> None:
    """Record which member the function writes, and in what kind of memory it puts a pointer."""
    frame = state.frame
    if field:
        frame.seen.writes.fields.add(field)
    if pointer and isinstance(value, Ref):
        frame.seen.writes.in_memory.add(value.symbol)
        # `*out = p` only hands `p` back, so it does not count as storing it elsewhere.
        if address.symbol.origin not in (Origin.STACK, Origin.ALLOCATED) and (field or not address.symbol.path):
            frame.seen.writes.stored_elsewhere.add(value.symbol)
        if not frame.is_plain_local(address):
            detaching.note_store(state, address, value)
        if field and frame.layout.is_link(field) and value == Ref(address.symbol, address.steps[:-1]):
            frame.knowledge.traits.rings.add(frame.slot_at(address))  # `n->next = n`


def _store_tracked(state: State, address: Ref, value: Value, pointer: bool, event: Event, fresh: bool) -> None:
    """Store into a cell that bears on ownership: drop its old content, and give it its share of the new."""
    frame = state.frame
    slot = frame.slot_at(address)
    share = frame.share_at(address, pointer)
    event = replace(event, subject=address.label, slot=None if frame.is_plain_local(address) else slot)
    symbol = state.object_of(value)
    moves_in_array = symbol and state.account(symbol).element_of == (address.symbol, slot)  # as in `v[j] = v[i]`
    in_loop = bool(frame.loops)
    if moves_in_array and slot.modelled and in_loop and _is_compacting(state):
        # `v[kept++] = v[i]`, then `v.resize(kept)`. Ownership leaves the old position, so cutting it off leaks nothing.
        elements.take(state, address.symbol, slot, share, replace(event, verb=Verb.STORE), place=address)
        return
    if moves_in_array and address not in state.cells and (in_loop or not slot.modelled):
        # `a[i] = a[i + 1]`. An earlier iteration may have moved the old content on, and in a plain array it may lie
        # beyond the length. So it is only a guess that overwriting it loses anything.
        frame.ledger.require(share, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, event))
        return
    if symbol and _leaves_element_dangling(state, address, symbol, event):
        return
    # All else is an ordinary store, even a lone `v[0] = v[1]` in a `std::vector`, which does overwrite an element.
    if address in state.cells or not fresh:
        _vacate(state, address, value, share, pointer, event)
    if symbol and symbol.origin is Origin.ALLOCATED and address.symbol.origin is Origin.STACK:
        _drop_union_siblings(state, address, value, event)
    state.cells[address] = value
    if symbol is not None and isinstance(value, Ref) and not is_interior(address, value):
        _give_share(state, address, value, symbol, share, pointer, event)


def _leaves_element_dangling(state: State, address: Ref, symbol: Symbol, event: Event) -> bool:
    """Whether a callee has released an element through its address and left nothing that owns: `unref(&v[i])`.

    That is the same as `free(v[i])`, so the released element stays in its cell.
    """
    if not (event.callee and symbol.origin is Origin.BORROWED and state.frame.is_element(address)):
        return False
    old = state.object_of(state.cells.get(address))
    return old is not None and any(release.at == event.at for release in releases_in(state.account(old).history))


def _drop_union_siblings(state: State, address: Ref, value: Value, event: Event) -> None:
    """Overwrite the other members of a local union. In other memory, a tag may say which one is in use."""
    for sibling in loads.union_siblings(state, address):
        if state.cells[sibling] != value:
            drop(state, sibling, state.frame.share_at(sibling, True), replace(event, subject=sibling.label))


def _overwrite_pointers(state: State, address: Ref, number: Value, event: Event) -> None:
    """Store a number over the new objects that other members of a union point to.

    Anything but a constant may have been computed from the pointer, as by `u.bits |= 1`, so that only escapes.
    """
    for sibling in loads.union_siblings(state, address):
        symbol = state.object_of(state.cells[sibling])
        if sibling == address or symbol is None or symbol.origin is not Origin.ALLOCATED or event.callee:
            continue
        if isinstance(number, int):
            drop(state, sibling, state.frame.share_at(sibling, True), replace(event, subject=sibling.label))
            state.cells[sibling] = number
        elif number != Ref(symbol):
            reason = Reason(Rule.SLOT_EMPTY, replace(event, subject=sibling.label))
            state.frame.ledger.require(ONE, Priority.UNKNOWN, reason)


def _give_share(
    state: State, address: Ref, value: Ref, symbol: Symbol, share: Linear, pointer: bool, event: Event
) -> None:
    """Move `share` of the stored object, `symbol`, from the function's balance to the cell at `address`."""
    if _is_embedded_node(state, value):
        state.note_escape(value, replace(event, verb=Verb.HIDE))
        return
    stored = replace(event, verb=Verb.STORE)
    state.add_balance(value, ZERO.minus(share), stored)
    if not state.frame.is_plain_local(address):
        state.note_drop(value, stored)
        # Warnings call an object by its `label`, which falls back on `name`. A nameless one is named after this cell.
        if not (symbol.label or value.steps) and symbol.origin is not Origin.STATIC:
            symbol.name = address.label
        _note_stored(state, address, value, share, pointer, event)


def _is_compacting(state: State) -> bool:
    """Whether the function cuts off a container's tail, as it does after moving the kept elements to the front."""
    return any(items.change in (Change.RESIZE, Change.TRUNCATE) for items in state.frame.function.every(Items))


def is_interior(cell: Ref, value: Value) -> bool:
    """Whether a member points into its own object, as to a small buffer that saves an allocation."""
    return isinstance(value, Ref) and value.symbol is cell.symbol and bool(value.fields) and bool(cell.fields)


def may_own(state: State, value: Value) -> bool:
    """Whether a number may own: it is a handle, or a pointer in disguise."""
    return isinstance(value, Ref) and (value.symbol.family is not None or state.account(value.symbol).balance != ZERO)


def _must_follow(state: State, value: Value, pointer: bool) -> bool:
    """Whether a value is tracked even in memory that does not own, as the function or a caller may own it.

    A pointer into the middle of an array is not. A constructor follows all that its callers can name.
    """
    symbol = state.object_of(value)
    if symbol is None or not pointer:
        return may_own(state, value)
    if isinstance(value, Ref) and value.indexed:
        return False
    if symbol.path and state.frame.function.duty is Duty.CONSTRUCT:
        return True
    return (
        symbol.origin is Origin.ALLOCATED or state.account(symbol).balance != ZERO or symbol in state.frame.parameters
    )


def _cache(state: State, address: Ref, value: Value, pointer: bool, event: Event) -> None:
    """Store into a cell that has no bearing on ownership, and so may be forgotten."""
    if address in state.cells:
        drop(state, address, ZERO, replace(event, subject=address.label))
    if len(state.cached) >= MOST_CACHED_CELLS:
        state.cached = dict(list(state.cached.items())[MOST_CACHED_CELLS // 2 :])
    state.cached[address] = value
    if pointer and isinstance(value, Ref):
        knowledge, slot = state.frame.knowledge, state.frame.slot_at(address)
        if value.indexed:
            # The slot points into the middle of a block, so it is unlikely to own.
            knowledge.traits.cursors.add(slot)
        elif value.symbol.slot:
            knowledge.allocations.copied_to.add(value.symbol.slot, slot.variable)


def _vacate(state: State, address: Ref, successor: Value, share: Linear, pointer: bool, event: Event) -> None:
    """Drop the old content of a cell that `successor` overwrites.

    An untracked content gets a symbol if the signature describes the cell, or the cell is likely to be full. If not,
    the guess is that the cell owned nothing. That needs no guess in a *spent* container, all of whose elements have
    been released or removed.
    """
    frame, slot = state.frame, state.frame.slot_at(address)
    if address not in state.cells:
        if is_vacant(state, address):
            indices.doubt_store(state, address, event)
            return
        if share != ZERO and _unlink(state, address, successor, share, event):
            return
        is_full = _is_in_use(state, address) or _is_occupied(state, address) or annotated.is_occupied(frame, address)
        if not (access_paths.is_visible(state, address) or is_full):
            if not elements.is_spent(state, address.symbol, slot):
                frame.ledger.require(share, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, event))
            return
        loads.materialise(state, address, event.at, pointer)
    detaching.note_overwrite(state, address)
    drop(state, address, share, event)


def is_vacant(state: State, cell: Ref) -> bool:
    """Whether an untracked cell is known to hold nothing: its holder is blank, or it is a link that leads nowhere."""
    return state.holds_nothing(cell.symbol, state.frame.slot_at(cell)) or linked_lists.is_unused_link(state, cell)


def _is_occupied(state: State, cell: Ref) -> bool:
    """Whether an element of a modelled container is likely to be there, as opposed to a gap that waits for one."""
    frame, slot, items = state.frame, state.frame.slot_at(cell), cell.container
    step = cell.steps[len(items.steps)] if items and len(cell.steps) > len(items.steps) else None
    if type(step) is not Index or slot.direct or elements.is_spent(state, cell.symbol, slot):
        return False
    index = step.value.symbol if isinstance(step.value, Ref) else None
    # `map[key]` has an element unless the key is plainly new, and `v[i]` has one if the caller chose `i`.
    is_new_by_key = frame.seen.elements.keys
    if index in is_new_by_key and index:
        return not is_new_by_key[index]
    if index in frame.parameters and not frame.loops:
        return True
    # Gaps are likely if null is ever put in the slot, or if a loop is filling a caller's container.
    return not slot.null_padded and not (frame.loops and cell.symbol.path and not slot.name)


def _is_in_use(state: State, cell: Ref) -> bool:
    """Whether a member must hold something: it is set when its record is made, and this record has been read."""
    frame, field = state.frame, cell.field
    if not field or cell.indexed or frame.layout.is_link(field) or frame.layout.in_union(cell.fields):
        return False
    found = cell.symbol in frame.seen.uses.read and cell.symbol.origin is not Origin.ALLOCATED
    return found and frame.slot_at(cell) in frame.knowledge.traits.constructed and frame.knowledge.fields.are_decided


def _unlink(state: State, address: Ref, successor: Value, share: Linear, event: Event) -> bool:
    """If this store is `*link = node->next`, assume that the unread link held `node`, remove that, and return true."""
    source = successor.symbol.address if isinstance(successor, Ref) and not successor.steps else None
    if not (source and source.field and state.frame.layout.is_link(source.field)) or source.symbol is address.symbol:
        return False
    if state.cells.get(source) != successor or state.frame.share_at(source, True) == ZERO:
        return False
    if any(state.registers.get(name) == Ref(address.symbol) for name in state.frame.linked_by[source.field]):
        return False  # the holder is being inserted: `new->next = node->next; node->next = new;`
    node = Ref(source.symbol)
    links = (cell for cell, value in state.cells.items() if value == node and state.frame.share_at(cell, True) == share)
    if link := next(links, None):
        state.cells[link] = successor  # the same link, under another name
    if access_paths.is_visible(state, address):
        # The old content is `node`, so the signature must not say that it was overwritten without being looked at.
        loads.materialise(state, address, event.at).symbol.was_read = True
    state.add_balance(node, share, replace(event, verb=Verb.REMOVE))
    return True


def drop(state: State, cell: Ref, share: Linear, event: Event) -> None:
    """Remove a cell's content, and move the cell's `share` of it to the function's balance."""
    value = state.cells.pop(cell)
    symbol = state.object_of(value)
    if symbol is None or symbol.origin is Origin.UNDEFINED:
        return
    if _is_embedded_node(state, value) or is_interior(cell, value):
        return
    state.add_balance(value, share, event)
    account = state.account(symbol)
    # A leak is less sure if another member of the holder was found null, as this one may be null too. That is no
    # excuse for an object that the function itself both stored and dropped.
    is_found_or_dropped_by_callee = bool(symbol.address or event.callee)
    may_leak = is_found_or_dropped_by_callee and account.balance != ZERO
    # It is also less sure after a test of the holder's flag, as in `if (s->on_heap) free(s->data)`. A freed object
    # keeps the tests under which it was freed, since they bear on a second free.
    tests = _tag_tests(state, cell.symbol) or (account.holder_tests if account.freed else frozenset())
    null_sibling = may_leak and state.has_null_member(cell.symbol)
    state.update(symbol, last_drop=event, null_sibling=null_sibling, holder_tests=tests)
    if account.element_of and account.element_of[0] is cell.symbol:
        state.update(symbol, element_of=None)
        if event.verb is Verb.OVERWRITE:
            elements.note_removed(state, *account.element_of, event, cell)


def _tag_tests(state: State, holder: Symbol) -> frozenset[Location]:
    """The branches on a flag that may say what an object owns.

    An object behind an untyped member has its tag beside that member: `if (v->is_list) free(((List *)v->data)->items)`.
    """
    tests, place = state.account(holder).flag_tests, holder.address
    declared = state.frame.layout.type_of(place.field) if place and place.field and not tests else None
    if place and declared and declared.target and declared.target.kind in (TypeKind.VOID, TypeKind.NUMBER):
        return state.account(place.symbol).flag_tests
    return tests


def _is_embedded_node(state: State, value: Value) -> bool:
    """Whether this is the address of a list node embedded in some larger object."""
    type_ = state.frame.layout.type_of(field) if isinstance(value, Ref) and (field := value.field) else None
    return type_ is not None and state.frame.layout.is_bare_node(type_.record)


def _note_stored(state: State, address: Ref, value: Ref, share: Linear, pointer: bool, event: Event) -> None:
    """Record what a store into a slot shows: field evidence, added elements, changed aliases and escapes."""
    frame, knowledge, symbol = state.frame, state.frame.knowledge, value.symbol
    slot = frame.slot_at(address)
    note_allocation(state, slot, value)
    if (state.account(symbol).maybe_taken or symbol.origin is Origin.BORROWED) and frame.layout.holds_child(
        address.field
    ):
        knowledge.traits.adopted.add(slot)
    if len(address.fields) > 1:
        knowledge.allocations.embedded.add(address.fields[-2:])
    in_new_object = address.symbol.origin is Origin.ALLOCATED or frame.is_this(address.symbol, Duty.CONSTRUCT)
    # A signature cannot name a global, so callers never see that `void set(T *p) { current = p; }` stores their object.
    if symbol in frame.parameters and not address.steps and frame.global_of(address.symbol):
        knowledge.traits.given_owner.add(slot)
    if in_new_object and not event.callee:
        knowledge.traits.constructed.add(slot)
    if symbol.slot and slot.name and not value.indexed:
        knowledge.allocations.copied_to.add(symbol.slot, slot.variable)
    # A number that owns, such as a descriptor, is followed in an array only at a constant index.
    if not pointer and not handles.has_fixed_index(address):
        state.note_escape(value, replace(event, verb=Verb.HIDE))
    is_number = not (pointer or symbol.pointer)
    # A number with a family came from a call like `open`, so the field or global that gets it holds handles.
    if is_number and not address.indexed and symbol.family and slot.name and not knowledge.fields.are_decided:
        knowledge.traits.handles.add(slot)
    if frame.is_element(address):
        elements.fill(state, address.symbol, slot, tracked=True)
        lengths.note_append(state, address, slot)
    local = address.symbol.origin in (Origin.STACK, Origin.ALLOCATED)
    if slot.name and share != ZERO and not local and not access_paths.is_visible(state, address):
        frame.seen.writes.modified.add(slot)  # the signature cannot name the cell, so callers are told of the slot
    # The holder is one of several objects, so the store may have filled any of them.
    if address.symbol.origin is Origin.MERGED and share != ZERO:
        aliases = [alias for alias in aliasing.aliases_of(state, address.symbol) if alias is not symbol]
        aliasing.note_modified(state, {slot}, aliases, event.at)
    is_outside = address.symbol.origin is not Origin.STACK and (address.symbol is not symbol or slot.is_link)
    if share == ZERO and is_outside and _may_own_unseen(state, address, pointer):
        state.note_escape(value, replace(event, verb=Verb.HIDE))


def note_allocation(state: State, slot: Slot, value: Value) -> None:
    """Remember what is put in a slot, to name its origin and to check the family of what later comes out."""
    symbol = state.object_of(value) if isinstance(value, Ref) and not value.indexed else None
    if symbol is None:
        return
    knowledge, is_allocated = state.frame.knowledge, symbol.origin is Origin.ALLOCATED
    if slot.name:
        state.frame.seen.uses.targets.setdefault(symbol, set()).add(("", slot.variable))
    if annotated.is_taken(state.frame, symbol):
        knowledge.traits.given_owner.add(slot)
    # What a callee has also stored elsewhere may be owned there, so it must not sway the decision on this slot.
    if is_allocated and (symbol.sharing < Sharing.STORED_ELSEWHERE or knowledge.fields.are_decided):
        state.frame.note_allocation(slot, symbol)
    elif slot.direct and (events := state.account(symbol).history):
        for retain in (event for event in events if event.verb is Verb.RETAIN and event.family):
            knowledge.allocations.note(slot, retain.at, str(retain.family))


def note_retained(state: State, symbol: Symbol) -> None:
    """Remember the members that the function has stored an object in, now that it adds a reference to that."""
    written = state.frame.seen.writes.fields
    for cell, content in (*state.cells.items(), *state.cached.items()) if written else ():
        if cell.field in written and content == Ref(symbol) and cell != symbol.address:
            note_allocation(state, state.frame.slot_at(cell), content)


def _may_own_unseen(state: State, address: Ref, pointer: bool) -> bool:
    """Whether a cell that is not known to own may own all the same, so that what is stored there escapes.

    It may if it holds a pointer as a number, or is inside a specified container. So may a link whose evidence
    conflicts, if no link of its record owns; a slot behind a `void *`, which is `generic`; and an `unmanaged` one,
    which something like a garbage collector looks after.
    """
    frame, field = state.frame, address.field
    if frame.function.duty is Duty.CONSTRUCT and address.symbol.origin is Origin.STATIC:
        return True  # what a static variable starts out with may stay until the program ends
    if not pointer:
        return field is not None or address.indexed
    if field and frame.layout.role(field):
        return True
    slot, knowledge = frame.slot_at(address), frame.knowledge
    if slot.is_link and knowledge.fields.is_contested(slot):
        links = (Ref(address.symbol, (link,)) for link in frame.layout.links(field.record)) if field else ()
        return all(frame.share_at(link, True) == ZERO for link in links)
    return (slot.generic and slot not in knowledge.stated.annotations) or knowledge.fields.is_unmanaged(slot)
