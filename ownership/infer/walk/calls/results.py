"""The values that come out of a call: its result, and what it stores through its arguments.

A signature calls a value that the caller has not seen `New`. Its `share` is True if the caller owns it, False if it is
borrowed, and None if that is unknown. A string names a type variable, as for `pop`: the value owns if such elements do.
A `blank` object holds no pointers yet, like one from `malloc`. `before` has the value of each access path at the call.
"""

from collections.abc import Hashable

from msgspec.structs import replace

from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.summary import element_variables
from ownership.infer.walk.calls.application import Application, Invocation, is_pointer
from ownership.infer.walk.calls.containers import returns_removed
from ownership.infer.walk.calls.order import address_of, in_order
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import elements, keepers, refcounts, removal, stores
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Event, Origin, Ref, Sharing, Symbol, Value, Verb
from ownership.ir.operations import Text
from ownership.ir.types import TypeKind
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import RESULT, RETURN, New, Outcome, Path, Pointer, Set, Step, Take, Variable
from ownership.symbolic.ranges import ALL, NATURAL, NONZERO, NULL, POSITIVE


def result(state: State, application: Application, outcome: Outcome, before: dict[Path, Value]) -> Value | None:
    """The call's result in this outcome. None if it is one of the caller's values, and that fails the guard."""
    invocation = application.invocation
    if invocation.into is not None:  # a record is returned, into this memory
        return invocation.into
    known = unconstrained = NATURAL if invocation.returns_pointer else ALL
    for test in outcome.guard:
        if test.left == RESULT and isinstance(test.right, int):
            if invocation.returns_pointer and test.comparison == "==" and test.right < 0:
                return test.right  # a sentinel, which is no object
            known = known.where(test.comparison, test.right) or known
    source = in_order(outcome).result
    if isinstance(source, int):
        return source
    if isinstance(source, Path):
        value = before.get(source, 0)
        decided = known == NULL or not known.has(0)
        return value if not decided or assume(state, value, "==" if known == NULL else "!=", 0) else None
    if known.low == known.high and source is None:
        return int(known.low)
    value = _new_result(state, application, source or New(False))
    if isinstance(value, Ref) and known != unconstrained:
        state.ranges[value.symbol] = known
    return value


def _new_result(state: State, application: Application, new: New) -> Value:
    """The value of a result that is none of the arguments: a new object, or an element of a container."""
    invocation, type_ = application.invocation, application.signature.result
    variable = new.share if isinstance(new.share, str) else type_.name if isinstance(type_, Variable) else ""
    containers = application.container_arguments(state, variable)
    slot = application.instance.slot(variable) if containers else None
    if slot and isinstance(new.share, str):
        if not invocation.result_is_used:
            _drop(state, application, containers[0], variable)
            return 0
        if (spent := _take_out(state, application, containers[0], variable)) is not None:
            return spent
    variables = element_variables(type_)
    # A spec that returns a container, and is given none of its kind, makes one. It is empty unless the call inserts.
    by_spec = variables and not application.inferred
    if by_spec and all(list(application.container_positions(name)) == [RETURN] for name in variables):
        new = replace(new, blank=not _inserts(application, variables))
    amount = keepers.share_of_result(state.frame, application.signature.name, application.amount(state, new.share))
    value = create(state, invocation, "result", new, amount, invocation.shape, application.name)
    # The callee's summary says where it allocates the result, whether with a type, and where else it stores it.
    value.symbol.allocated_at = application.allocation(state, RESULT)
    value.symbol.typed = RESULT in application.summary.typed_outputs
    value.symbol.sharing = application.summary.sharing.get(RESULT, Sharing.NONE)
    pointee = invocation.returns.target if invocation.returns and new.blank and not application.inferred else None
    if pointee and pointee.kind is not TypeKind.VOID and type_ == Pointer(VOID):  # `(struct s *)malloc(n)`
        value.symbol.exact_record, value.symbol.typed = pointee.record, True
    if slot and invocation.returns_pointer:
        _note_container(state, value.symbol, containers[0], slot, peeked=new.share is False)
        if new.share is False and returns_removed(application, variable):
            event = application.event(Verb.REMOVE, containers[0].symbol.label)
            removal.remove(state, containers[0], slot, slot.has_destroyer, event, chosen=value.symbol)
            elements.count_out(state, containers[0].symbol, slot)
    return value


def _take_out(state: State, application: Application, container: Ref, variable: str) -> Ref | None:
    """Remove an element that the callee hands over. Return it if it is released already: `free(peek(q)); pop(q);`."""
    slot, event = application.instance.slot(variable), application.event(Verb.REMOVE, container.symbol.label)
    spent = removal.remove_spent(state, container, slot, event)
    if spent is None:
        elements.note_removed(state, container.symbol, slot, event)
        elements.count_out(state, container.symbol, slot)
    return spent


def _drop(state: State, application: Application, container: Ref, variable: str) -> None:
    """Remove an element that the callee hands over, and the caller ignores.

    A callee that also inserts, like `put(map, key, value)`, hands one over only if the key was there. The key is likely
    to be new if the caller has searched the container, presumably for that key, or if it is a constant outside loops.
    """
    slot, event = application.instance.slot(variable), application.event(Verb.REMOVE, container.symbol.label)
    is_constant = any(isinstance(operand, (Text, int)) and operand != 0 for operand in application.invocation.operands)
    was_searched = (container.symbol, slot) in state.frame.seen.elements.looked_up
    key_seems_new = was_searched or (is_constant and not state.frame.loops)
    may_be_absent = key_seems_new and _inserts(application, [variable])
    (removal.displace if may_be_absent else removal.remove)(state, container, slot, False, event)


def _note_container(state: State, element: Symbol, container: Ref, slot: Slot, peeked: bool) -> None:
    """Record that a callee returned an element: `peeked` if it is still in the container, and else popped."""
    element.slot, element.family = slot, state.frame.knowledge.allocations.family_in(slot)
    state.frame.note_access(slot)
    if peeked:
        state.frame.seen.elements.looked_up.add((container.symbol, slot))
        state.update(element, element_of=(container.symbol, slot))
    else:
        element.allocated_at = state.frame.knowledge.allocations.sites.get(slot)
        element.popped_from = (container.symbol, slot)


def _inserts(application: Application, variables: list[str]) -> bool:
    """Whether the callee takes an argument as an element of one of these type variables."""
    return any(isinstance(effect, Take) and effect.share in variables for effect in application.summary.effects)


def create(
    state: State, invocation: Invocation, key: Hashable, new: New, amount: Linear, shape: Shape, callee: str
) -> Ref:
    """A new symbol for a value that a call produces, with `amount` as its balance. A share of None is unknown."""
    if is_successor := new.family in state.frame.vacated:  # it may take the place of a standard handle, or not
        new = replace(new, share=None)
    origin = Origin.UNKNOWN if new.share is None else Origin.BORROWED if amount == ZERO else Origin.ALLOCATED
    at, pointer, ledger = invocation.at, invocation.returns_pointer, state.frame.ledger
    identity = (invocation.site, key, new.family)
    symbol = state.fresh(identity, origin, at, shape, pointer=pointer, returned_by=callee, family=new.family)
    if new.share is None:
        amount = ledger.variable(identity)
        reason = Reason(Rule.RESULT_OWNED, Event(Verb.IGNORE, at, callee=callee), symbol)
        if pointer or is_successor:  # any other number may well be no handle
            ledger.require(ONE.minus(amount), Priority.UNKNOWN, reason)
    elif state.frame.program.specs.is_floating(new.family):
        state.frame.floating.add(symbol)
    if not (pointer or (invocation.returns and invocation.returns.unsigned)):  # a signed number may be an error code
        state.frame.seen.uses.statuses.add(symbol)
    if new.nonnull:
        state.ranges[symbol] = POSITIVE if pointer else NONZERO
    if amount != ZERO or new.blank:
        state.accounts[symbol] = Account(amount, blank=new.blank, last_drop=Event(Verb.IGNORE, at, callee=callee))
    return Ref(symbol)


def assign(
    state: State, application: Application, effect: Set, before: dict[Path, Value], returned: Value
) -> Ref | None:
    """Apply a `Set`. Return the cell if its content is now certain, which that of a union's member is not."""
    cell, source, frame = address_of(effect.target), effect.source, state.frame
    address = before[cell] if cell in before else application.resolve(state, cell, returned)
    if not isinstance(address, Ref) or state.is_null(address):
        return None
    invocation = application.invocation
    type_ = frame.layout.type_of(field) if cell.steps and (field := address.field) else None
    type_ = type_ or (None if Step.LOAD in cell.steps else invocation.pointee(cell.root))
    pointer = type_ is None or is_pointer(type_)
    if isinstance(source, New):
        value: Value = _new_content(state, application, cell, address, source, pointer)
    elif isinstance(source, Path):
        value = before[source] if source in before else application.resolve(state, source, returned)
    else:
        value = source
    if not pointer:
        refcounts.start(state, address, value, invocation.at)
    fresh = cell.root == 0 and application.constructs(state)  # a constructor's `this` has no old content to drop
    stores.store(state, address, value, pointer, application.event(Verb.OVERWRITE, path=effect.target), fresh)
    return None if frame.layout.in_union(address.fields) else frame.normalised(address)


def _new_content(state: State, application: Application, cell: Path, address: Ref, new: New, pointer: bool) -> Ref:
    """The value that a callee stores at `address`, if it is none of the arguments. `cell` is its access path."""
    frame, shape = state.frame, state.frame.slot_at(address).target
    declared = application.signature.parameters[cell.root].type if cell.root != RETURN and not cell.steps else None
    variable = declared.target.name if isinstance(declared, Pointer) and isinstance(declared.target, Variable) else ""
    containers = application.container_arguments(state, variable)[:1]
    for container in containers if isinstance(new.share, str) else ():
        if (spent := _take_out(state, application, container, variable)) is not None:
            return spent
    invocation = replace(application.invocation, returns_pointer=pointer)
    value = create(state, invocation, cell, new, application.amount(state, new.share), shape, application.name)
    target = Path(cell.root, (*cell.steps, Step.LOAD))
    value.symbol.allocated_at = application.allocation(state, target)
    value.symbol.typed = target in application.summary.typed_outputs
    # A spec may say that a slot always owns, as it does of the pointer in a `unique_ptr`.
    if (slot := frame.slot_at(address)).always_owns:
        value.symbol.slot = slot
    if value.symbol.address is None:
        value.symbol.locate(address)
    # An inferred signature puts a borrowed value in an owning member to say that it freed that, and left it dangling.
    is_owning = address.field and frame.share_at(address, pointer) == ONE
    is_copy = application.summary.sharing.get(target) is Sharing.ORIGINAL  # it is borrowed indeed
    if new.share is False and application.inferred and not is_copy and is_owning:
        state.add_history(value.symbol, application.event(Verb.RELEASE))
    for container in containers:
        _note_container(state, value.symbol, container, application.instance.slot(variable), new.share is False)
    return value
