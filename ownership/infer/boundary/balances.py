"""Check the balances at a function's exits. What a caller can name may be taken or given; all else must be zero.

An input is a symbol with a `path`, by which callers name it. Its `stance` is its annotation of ownership, if any. A
member also has the `address` that it was loaded from, which an argument lacks.

The outputs, which are the result and the cells that callers see, are described first. That leaves in the builder:
- `adjustments`: what to add to a balance, for the ownership that an output carries away or an overwritten cell held;
- `unchecked`: the balances that need not be zero, such as that of an unknown callee's result which is passed on;
- `handed_back`: the objects that leave as an output, at each exit;
- `aliased`: the inputs that an output is said to equal, as in `return p`, so that callers keep track of them;
- `replaced`: the old content of each member that was read and then overwritten, with the member's share;
- `hidden`: such old contents that are too far from the parameters for the signature to mention.
"""

from msgspec.structs import replace

from ownership.infer.boundary import commands, deciders, intrusive_lists
from ownership.infer.boundary.outcome import OutcomeBuilder, PendingEffect
from ownership.infer.limits import DEEPEST_RELEASE, MOST_RETAINER_PARAMETERS
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import lifetime, linked_lists
from ownership.infer.walk.state import Account, releases_in
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Said, Word
from ownership.spec.vocabulary import RESULT, RETURN, Escape, Give, Path, Set, Take


def close_balances(builder: OutcomeBuilder) -> None:
    """Add the effects that take, give or let escape each input, and require that no balance be left at an exit."""
    unsettled = [
        symbol
        for exit in builder.exits
        for symbol, account in exit.state.accounts.items()
        if account.balance != ZERO or account.escape
    ]
    frame = builder.frame
    stated = [parameter for parameter in frame.parameters if annotated.argument(frame, parameter).stance]
    for symbol in dict.fromkeys([*unsettled, *stated, *(symbol for _, symbol in builder.adjustments)]):
        # In a function like `ioctl(fd, command, data)`, no one amount is right if only some commands take `data`.
        if symbol.path and symbol not in stated and commands.depends_on_command(frame, builder.exits, symbol):
            builder.effects.append(PendingEffect(Escape(symbol.path)))
            continue
        frame.ledger.current_edges = builder.edge_sets
        remainders = _remainders(builder, symbol)
        change = _describe_change(builder, symbol, symbol.path, remainders) if symbol.path else ZERO
        for index, remainder in remainders.items():
            _require(builder, index, symbol, remainder.minus(change))
        _describe_escape(builder, symbol, [builder.account(index, symbol) for index in remainders])


def _describe_escape(builder: OutcomeBuilder, symbol: Symbol, accounts: list[Account]) -> None:
    """Say that an input escapes if it did on some path, or went to a slot that owns for only some of its users.

    Callers are not told of a member, nor of a number unless a spec says that it is kept.
    """
    member = symbol.address is not None and symbol.address.field is not None
    mixed = any(map(builder.frame.knowledge.is_mixed, _destinations(accounts)))
    escapes = mixed or any(account.escape for account in accounts)
    followed = symbol.pointer or any(account.escape and account.escape.verb is Verb.KEEP for account in accounts)
    if annotation := annotated.argument(builder.frame, symbol).stance:
        escapes = annotation.word is Word.SHARED
    if escapes and followed and symbol.path and symbol.path.root != RETURN and not member:
        builder.effects.append(PendingEffect(Escape(symbol.path)))


def _remainders(builder: OutcomeBuilder, symbol: Symbol) -> dict[int, Linear]:
    """An object's balance at each exit where it is checked, after the outputs are accounted for."""
    remainders = {}
    for index, (state, *_) in enumerate(builder.exits):
        present = symbol.path or symbol in state.accounts
        if present and not state.is_absent(symbol) and symbol.origin is not Origin.UNDEFINED:
            lifetime.settle_element(state, symbol)
            if (index, symbol) not in builder.unchecked:
                remainders[index] = state.account(symbol).balance.plus(builder.adjustments.get((index, symbol), ZERO))
    return remainders


def _describe_change(builder: OutcomeBuilder, symbol: Symbol, path: Path, remainders: dict[int, Linear]) -> Linear:
    """Add the effect, if any, that takes or gives a value that callers can name. Return its change in balance."""
    accounts = [builder.account(index, symbol) for index in remainders]
    annotation = annotated.argument(builder.frame, symbol).stance
    # The signature omits what is `hidden`. A borrowed argument cannot move, but a `tempref` may gain a reference.
    if symbol in builder.hidden or (annotation and not annotation.owns and annotation.word is not Word.TEMPREF):
        return ZERO
    if annotation and annotation.is_convention and not annotation.owns and symbol not in builder.aliased:
        return ZERO
    if annotation and annotation.owns:
        amount = ONE
    elif symbol in builder.replaced and symbol not in builder.aliased:  # overwritten, and not handed back elsewhere
        if linked_lists.is_left_to_callers(builder.frame, symbol):
            return ZERO
        amount = builder.replaced[symbol]
    elif _may_be_given(builder, symbol, accounts, list(remainders.values())):
        families = {event.family for account in accounts for event in account.history if event.verb is Verb.RETAIN}
        if families and symbol not in builder.frame.seen.outputs.returned:
            builder.frame.seen.writes.counted.update(account.balance for account in accounts if not account.escape)
        builder.effects.append(PendingEffect(Give(path, True, _only(families)), builder.variable(symbol)))
        return builder.variable(symbol)
    elif not annotation and _may_be_taken(builder, symbol, remainders):
        return _describe_inferred_take(builder, symbol, path, remainders)
    else:
        return ZERO
    _describe_take(builder, symbol, PendingEffect(_take(builder, symbol, path, accounts, annotation), amount))
    return ZERO.minus(amount)


def _describe_inferred_take(
    builder: OutcomeBuilder, symbol: Symbol, path: Path, remainders: dict[int, Linear]
) -> Linear:
    """Add the take of an input whose amount is to be solved for, and return its change in balance.

    If only callees that may take it do so, this function may too, and its other exits are not in the wrong. An exit
    that needs a null argument is no reason for doubt, as callers avoid it: `if (!list) return; list->item = item;`.
    Nor is one that passes the input to an unknown function. The exits that leave an argument to callers who expect
    that are removed from `remainders`.
    """
    frame, amount = builder.frame, builder.variable(symbol)
    accounts = {index: builder.account(index, symbol) for index in remainders}
    unsure = [accounts[index].maybe_taken for index, left in remainders.items() if left.lowest < 0]
    take = replace(_take(builder, symbol, path, list(accounts.values()), None), maybe=any(unsure))
    usual = {
        index: left
        for index, left in remainders.items()
        if not (accounts[index].escape or builder.state(index).null_tests)
    }
    if all(unsure):
        conditions = {accounts[index].taken_when for index in usual}
        take = replace(take, when=conditions.pop() if len(conditions) == len(set(usual.values())) == 1 else ())
        most = min(remainders.values(), key=lambda left: left.lowest)
        _describe_take(builder, symbol, PendingEffect(take, ZERO.minus(most)))
        return ZERO
    taking = [index for index, left in usual.items() if left.lowest < 0]
    leaving = [index for index in usual if index not in taking]
    condition = deciders.condition(builder, symbol, taking, leaving) if taking and leaving and not take.maybe else ()
    # Field evidence is gathered as if every exit agreed, since a take that is in doubt would give none.
    is_disputed = len(set(usual.values())) > 1 and frame.knowledge.fields.are_decided
    if not condition and _is_destroyer_of(frame, symbol) and all(accounts[index].flag_tests for index in leaving):
        is_disputed = False
    _describe_take(
        builder, symbol, PendingEffect(take, amount, tuple(usual.values()) if is_disputed else (), condition)
    )
    if is_disputed and condition and not path.steps and deciders.is_relied_on(frame, condition):
        for index in leaving:
            del remainders[index]
    return ZERO.minus(amount)


def _is_destroyer_of(frame: Frame, symbol: Symbol) -> bool:
    """Whether a function has no result, and takes its only argument without storing it.

    If a tag in that decides, as in `switch (p->type)`, the take is sure. The kinds that it spares are static as a
    rule, and to doubt it would leave all its callers unchecked.
    """
    is_void = frame.function.returns.kind is TypeKind.VOID and frame.function.duty is Duty.NONE
    return is_void and frame.parameters == [symbol] and symbol not in frame.seen.writes.in_memory


def _describe_take(builder: OutcomeBuilder, symbol: Symbol, take: PendingEffect) -> None:
    builder.effects.append(take)
    if symbol.path and symbol not in builder.replaced and _is_retagged(builder, symbol):
        builder.effects.append(PendingEffect(Set(symbol.path, 0)))


def _take(
    builder: OutcomeBuilder, symbol: Symbol, path: Path, accounts: list[Account], annotation: Said | None
) -> Take:
    """The effect that takes an input, with the family that releases it if the exits agree on one."""
    # An exit that leaves the object alone, or to an unknown function, says nothing of how it is taken.
    histories = [account.history for account in accounts if account.history]
    last = [events[-1] if (events := releases_in(history)) else None for history in histories]
    # The take is `shallow` if every exit frees just the block, as `free` does, so that callers must see to its members.
    shallow = {event and event.verb for event in last} == {Verb.FREE_BLOCK} and symbol not in builder.replaced
    family = (annotation and annotation.family) or _only({event.family for event in last if event})
    if intrusive_lists.is_only_shortened(builder, symbol):
        family = None
    mixed = None if annotation else _mixed_slot(builder, accounts)  # so that callers know it is uncertain
    return Take(path, mixed or True, family, shallow)


def _mixed_slot(builder: OutcomeBuilder, accounts: list[Account]) -> str | None:
    """The name of a slot that an object was stored in, and that owns for only some of its users."""
    knowledge, slots = builder.frame.knowledge, _destinations(accounts)
    return next((slot.name for slot in slots if knowledge.is_mixed(slot) or slot in knowledge.traits.tagged), None)


def _destinations(accounts: list[Account]) -> list[Slot]:
    """The slots that an object was stored in."""
    stores = (event for account in accounts for event in account.history if event.verb is Verb.STORE)
    return [event.slot.find() for event in stores if event.slot]


def _is_retagged(builder: OutcomeBuilder, symbol: Symbol) -> bool:
    """Whether a member is released under a tag that is then changed: `if (v->tag) free(v->s); v->tag = 0;`."""
    cell = symbol.address
    if cell is None or not cell.fields or symbol in builder.aliased:
        return False
    tested = all(builder.account(index, cell.symbol).flag_tests for index in range(len(builder.exits)))
    set_since = (other for exit in builder.exits for other in exit.state.cached if other.symbol is cell.symbol)
    return tested and any(other.field in builder.frame.seen.writes.fields for other in set_since)


def _only(families: set[str | None]) -> str | None:
    return families.pop() if len(families) == 1 else None


def _may_be_given(builder: OutcomeBuilder, symbol: Symbol, accounts: list[Account], remainders: list[Linear]) -> bool:
    """Whether the caller may gain ownership: of what is returned or unlinked for it, or of one more reference.

    Some exit must be able to have a positive remainder, and none may have released the object for certain.
    """
    if not any(left.highest > 0 for left in remainders) or any(left.constant < 0 for left in remainders):
        return False
    unlinked = all(any(event.verb is Verb.REMOVE for event in account.history) for account in accounts)
    if symbol in builder.aliased or builder.frame.leaves_to_caller(symbol) or (unlinked and symbol.address is None):
        return True
    # Adding a reference must be what the function is for, as in `ref(object)` or a private method: it has few
    # parameters, and does so at every exit unless a flag decides. Anywhere else, one that is left over is a leak.
    # For a member, it must be a method that only its own class calls, which is the duty `ASSIST`.
    everywhere = [state.account(symbol) for state, *_ in builder.all_exits if not state.is_absent(symbol)]
    return (
        any(event.verb is Verb.RETAIN for account in accounts for event in account.history)
        and (symbol.address is None or builder.frame.function.duty is Duty.ASSIST)
        and len(builder.frame.parameters) <= MOST_RETAINER_PARAMETERS
        and all(account.balance.highest > 0 or account.flag_tests for account in everywhere)
    )


def _may_be_taken(builder: OutcomeBuilder, symbol: Symbol, remainders: dict[int, Linear]) -> bool:
    """Whether the function may take this from its caller: an argument, or an owning member of a live holder."""
    if not any(remainder.lowest < 0 for remainder in remainders.values()):
        return False
    if _would_hide_wrong_result(builder, symbol):
        return False
    if symbol.address is None:  # an argument itself, which was not loaded from any cell
        return True
    if symbol.depth > DEEPEST_RELEASE or (symbol.slot and builder.frame.owns(symbol.slot) == ZERO):
        return False
    if any(builder.account(index, symbol.address.symbol).freed for index in remainders):
        return False
    if _must_stay_valid(builder.frame, symbol) and not _is_retagged(builder, symbol):
        return False
    if symbol.address.field in builder.frame.layout.list_heads and not builder.frame.seen.lists.frees_in_place:
        return len(set(remainders.values())) == 1  # one node that is freed where it stands is not the whole list
    # A member that is only stored elsewhere counts as taken if every exit agrees.
    released = any(releases_in(builder.account(index, symbol).history) for index in remainders)
    return released or len(set(remainders.values())) == 1


def _would_hide_wrong_result(builder: OutcomeBuilder, symbol: Symbol) -> bool:
    """Whether inferring that `symbol` is taken would excuse a result that breaks its annotation of ownership.

    If the result is said to be owned, `return p->name;` is a mistake, and no reason to take the member from callers.
    So is `return ok ? p : copy(p);`, where an argument is only one of the results and nothing else moves it.
    """
    results = {exit.state.object_of(exit.value) for exit in builder.all_exits if not exit.state.is_absent(symbol)}
    balance_changed = any(exit.state.account(symbol).history for exit in builder.all_exits)
    is_annotated_result = annotated.output(builder.frame, RESULT) is not None and symbol in results
    is_member, has_other_results = symbol.address is not None, len(results - {None}) > 1
    return is_annotated_result and (is_member or (has_other_results and not balance_changed))


def _must_stay_valid(frame: Frame, member: Symbol) -> bool:
    """Whether `member` is one that a destructor will release, in a public method that the program never calls.

    Such a method has the duty `KEEP`: to leave its object in good order. With no caller to check, it is checked here.
    """
    if member.address is None or not frame.is_this(member.address.symbol, Duty.KEEP) or frame.has_callers:
        return False
    return member.slot in frame.knowledge.releases.by_destructor


def _require(builder: OutcomeBuilder, index: int, symbol: Symbol, remainder: Linear) -> None:
    """Require that `remainder` be zero at one exit, and choose the event at which a failure is shown."""
    state, _, at, raised = builder.exits[index]
    account = state.account(symbol)
    builder.frame.ledger.current_edges = {state.block: state.edges}
    drop = account.last_drop
    # Callers can still name an input that the function has dropped, so that is shown at the exit. They cannot if its
    # slot lost it: the holder was freed, the cell was overwritten, or it was removed from its container.
    left_its_slot = drop and drop.slot and drop.verb in (Verb.FREE_HOLDER, Verb.OVERWRITE, Verb.REMOVE)
    if symbol.path and not left_its_slot:
        drop = None
    # An output is shown where it is handed back, unless it is an input whose balance was off even before that.
    if (index, symbol) in builder.handed_back and (not symbol.path or account.balance == ZERO):
        drop = Event(Verb.HAND_BACK, at)
    # The branches on flags that may decide who owns the object, which make a warning less certain.
    tests = account.holder_tests
    if symbol.path and not tests:
        tests = state.account(symbol.address.symbol if symbol.address else symbol).flag_tests
        if symbol.address and builder.frame.function.duty is Duty.DESTROY:  # as in `if (armed) free(p->x)`
            tests = tests or state.account(builder.frame.parameters[0]).flag_tests
    lifetime.require_balance(state, symbol, remainder, drop or Event(Verb.THROW if raised else Verb.RETURN, at), tests)
