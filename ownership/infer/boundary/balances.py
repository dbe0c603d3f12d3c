"""Close the books at each exit. What a caller can name may be taken or given; all else must come to nothing."""

from ownership.infer.boundary import commands, queues
from ownership.infer.boundary.draft import Draft, Pending
from ownership.infer.limits import DEEPEST_RELEASE, MOST_RETAINER_PARAMETERS
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import lifetime
from ownership.infer.walk.state import Account, releases
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RESULT, RETURN, Escape, Give, Path, Set, Take


def close_balances(draft: Draft) -> None:
    unsettled = [
        symbol
        for each in draft.exits
        for symbol, account in each.state.accounts.items()
        if account.balance != ZERO or account.doubt
    ]
    stated = [each for each in draft.frame.parameters if annotated.argument(draft.frame, each).stance]
    for symbol in dict.fromkeys([*unsettled, *stated, *(symbol for _, symbol in draft.adjustments)]):
        if symbol.path and symbol not in stated and commands.is_beyond_telling(draft.frame, draft.exits, symbol):
            draft.effects.append(Pending(Escape(symbol.path)))
            continue
        draft.frame.ledger.way = draft.trails
        remainders = _remainders(draft, symbol)
        change = _change(draft, symbol, symbol.path, remainders) if symbol.path else ZERO
        for index, remainder in remainders.items():
            _require(draft, index, symbol, remainder.minus(change))
        member = symbol.address is not None and symbol.address.field is not None
        accounts = [draft.account(index, symbol) for index in remainders]
        mixed = any(map(draft.frame.knowledge.is_mixed, _homes(accounts)))
        lost_sight = mixed or any(account.doubt for account in accounts)
        followed = symbol.pointer or any(each.doubt and each.doubt.verb is Verb.KEEP for each in accounts)
        if stance := annotated.argument(draft.frame, symbol).stance:
            lost_sight = stance.word is Word.SHARED
        if lost_sight and followed and symbol.path and symbol.path.root != RETURN and not member:
            draft.effects.append(Pending(Escape(symbol.path)))


def _remainders(draft: Draft, symbol: Symbol) -> dict[int, Linear]:
    """What the function holds of an object at each exit where that matters."""
    remainders = {}
    for index, (state, *_) in enumerate(draft.exits):
        present = symbol.path or symbol in state.accounts
        if present and not state.is_void(symbol) and symbol.origin is not Origin.NOTHING:
            lifetime.settle_element(state, symbol)
            if (index, symbol) not in draft.unchecked:
                remainders[index] = state.account(symbol).balance.plus(draft.adjustments.get((index, symbol), ZERO))
    return remainders


def _change(draft: Draft, symbol: Symbol, path: Path, remainders: dict[int, Linear]) -> Linear:
    """What the signature says becomes of a value that the caller can name: it is taken, given, or left alone."""
    accounts = [draft.account(index, symbol) for index in remainders]
    stance = annotated.argument(draft.frame, symbol).stance
    if symbol in draft.hidden or (stance and not stance.owns and stance.word is not Word.TEMPREF):
        return ZERO
    if stance and stance.owns:
        amount = ONE
    elif symbol in draft.replaced and symbol not in draft.aliased:
        amount = draft.replaced[symbol]
    elif _may_be_given(draft, symbol, accounts, list(remainders.values())):
        families = {event.family for account in accounts for event in account.history if event.verb is Verb.RETAIN}
        draft.effects.append(Pending(Give(path, True, _only(families)), draft.variable(symbol)))
        return draft.variable(symbol)
    elif not stance and _may_be_taken(draft, symbol, remainders):
        amount = draft.variable(symbol)
    else:
        return ZERO
    last = [events[-1] if (events := releases(account.history)) else None for account in accounts]
    shallow = all(event and event.verb is Verb.FREE_BLOCK for event in last) and symbol not in draft.replaced
    family = (stance and stance.family) or _only({event.family for event in last if event})
    if queues.is_only_shortened(draft, symbol):
        family = None
    mixed = None if stance else _mixed_slot(draft, accounts)  # named, so that callers can doubt it too
    draft.effects.append(Pending(Take(path, mixed or True, family, shallow), amount))
    if symbol not in draft.replaced and _is_retagged(draft, symbol):
        draft.effects.append(Pending(Set(path, 0)))
    return ZERO.minus(amount)


def _mixed_slot(draft: Draft, accounts: list[Account]) -> str | None:
    """The name of a slot that an object went to, and that only some of its users make own."""
    knowledge = draft.frame.knowledge
    return next(
        (slot.name for slot in _homes(accounts) if knowledge.is_mixed(slot) or slot in knowledge.traits.tagged), None
    )


def _homes(accounts: list[Account]) -> list[Slot]:
    stores = (event for account in accounts for event in account.history if event.verb is Verb.STORE)
    return [event.slot.find() for event in stores if event.slot]


def _is_retagged(draft: Draft, symbol: Symbol) -> bool:
    """Whether a member is released if a tag says so, and the tag is then changed, which is as good as clearing it."""
    cell = symbol.address
    if cell is None or not cell.fields or symbol in draft.aliased:
        return False
    tested = all(draft.account(index, cell.symbol).tests for index in range(len(draft.exits)))
    set_since = (other for each in draft.exits for other in each.state.recalled if other.symbol is cell.symbol)
    return tested and any(other.field in draft.frame.seen.writes.fields for other in set_since)


def _only(families: set[str | None]) -> str | None:
    return families.pop() if len(families) == 1 else None


def _may_be_given(draft: Draft, symbol: Symbol, accounts: list[Account], remainders: list[Linear]) -> bool:
    """A caller may gain ownership of something that is handed to it or unlinked for it, or of one more reference."""
    if not any(each.highest > 0 for each in remainders) or any(each.constant < 0 for each in remainders):
        return False
    unlinked = all(any(event.verb is Verb.REMOVE for event in account.history) for account in accounts)
    if symbol in draft.aliased or draft.frame.leaves_to_caller(symbol) or (unlinked and symbol.address is None):
        return True
    # Adding a reference must be what the function is for. Anywhere else, one that is left over is a leak.
    everywhere = [state.account(symbol) for state, *_ in draft.all_exits if not state.is_void(symbol)]
    return (
        any(event.verb is Verb.RETAIN for account in accounts for event in account.history)
        and symbol.address is None
        and len(draft.frame.parameters) <= MOST_RETAINER_PARAMETERS
        and all(account.balance.highest > 0 or account.tests for account in everywhere)
    )


def _may_be_taken(draft: Draft, symbol: Symbol, remainders: dict[int, Linear]) -> bool:
    """An argument may be. A member may be if it owns, and if its holder is still there to be cleaned up."""
    if not any(each.lowest < 0 for each in remainders.values()):
        return False
    if _breaks_promise(draft, symbol):
        return False
    if symbol.address is None:
        return True
    if symbol.depth > DEEPEST_RELEASE or (symbol.slot and draft.frame.owns(symbol.slot) == ZERO):
        return False
    if any(draft.account(index, symbol.address.symbol).freed for index in remainders):
        return False
    if must_keep_order(draft.frame, symbol) and not _is_retagged(draft, symbol):
        return False
    if symbol.address.field in draft.frame.layout.list_heads and not draft.frame.seen.lists.frees_in_place:
        return len(set(remainders.values())) == 1  # one node that is freed where it stands is not the whole list
    released = any(releases(draft.account(index, symbol).history) for index in remainders)
    return released or len(set(remainders.values())) == 1


def _breaks_promise(draft: Draft, symbol: Symbol) -> bool:
    """Whether an annotated result is a member that stays put, or an argument where other paths leave that alone."""
    results = {each.state.object_of(each.value) for each in draft.all_exits if not each.state.is_void(symbol)}
    is_spent = any(each.state.account(symbol).history for each in draft.all_exits)
    is_promised = annotated.output(draft.frame, RESULT) is not None and symbol in results
    return is_promised and (symbol.address is not None or (len(results - {None}) > 1 and not is_spent))


def must_keep_order(frame: Frame, member: Symbol) -> bool:
    """Whether this is a member that a destructor will release, in a public method that only unseen code calls."""
    cell, knowledge = member.address, frame.knowledge
    if (
        cell is None
        or not frame.is_own_object(cell.symbol, Duty.KEEP)
        or frame.function.name in knowledge.structure.graph.called
    ):
        return False
    return member.slot in knowledge.releases.by_destructor


def _require(draft: Draft, index: int, symbol: Symbol, remainder: Linear) -> None:
    state, _, at, raised = draft.exits[index]
    account = state.account(symbol)
    draft.frame.ledger.way = {(None, state.block): state.trail}
    lost = account.lost
    if symbol.path and lost and not (lost.slot and lost.verb in (Verb.FREE_HOLDER, Verb.OVERWRITE, Verb.REMOVE)):
        lost = None  # the caller can still name it
    if (index, symbol) in draft.handed and (not symbol.path or account.balance == ZERO):
        lost = Event(Verb.HAND_BACK, at)
    tests = account.excuses
    if symbol.path and not tests:
        tests = state.account(symbol.address.symbol if symbol.address else symbol).tests
        if symbol.address and draft.frame.function.duty is Duty.DESTROY:  # a guard's flag says whether it acts at all
            tests = tests or state.account(draft.frame.parameters[0]).tests
    lifetime.require_balance(state, symbol, remainder, lost or Event(Verb.THROW if raised else Verb.RETURN, at), tests)
