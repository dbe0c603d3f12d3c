"""Members that are overwritten or dropped unread. That loses something only if they were filled.

So it is a precondition of the function that they be empty, as in `void init(struct s *p) { p->buf = NULL; }`. The
signature sets the member without taking it, and the violation falls on a caller that has filled it.
"""

from ownership.infer.boundary.outcome import OutcomeBuilder
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Entry, Priority, Rule
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Symbol, Verb


def unread_store(builder: OutcomeBuilder, index: int, old: Symbol) -> Event | None:
    """The store by which an exit overwrites the `old` content of a member, if no path to that store has read it.

    A read on another branch does not count: `if (c->step == START) c->buf = make(); else free(c->buf);`. One before the
    same store does, since it shows that the member may be in use there: `if (fresh) free(c->buf); c->buf = make();`.
    """
    store = builder.account(index, old).last_drop
    if store is None or store.verb is not Verb.OVERWRITE or (old.slot and old.slot.is_link):
        return None
    if any(event.verb is not Verb.OVERWRITE for event in builder.account(index, old).history):
        return None
    states = (exit.state for exit in builder.all_exits)
    passing = (state for state in states if (drop := state.account(old).last_drop) and drop.at == store.at)
    return None if any(_has_read(state, old, store) for state in passing) else store


def _has_read(state: State, old: Symbol, store: Event) -> bool:
    """Whether the paths to an exit may have loaded an input, or have had a callee deal with it, before a `store`."""
    reads = state.frame.seen.uses.read_after.get(old, ())
    is_used = any(event.at != store.at for event in state.account(old).history)
    return is_used or any(not edges & ~state.edges for edges in reads)


def weaken_never_filled(frame: Frame, entry: Entry) -> Entry:
    """Make a constraint a mere guess, if it is on a member of an embedded record that nothing fills there.

    A field owns in every object, but `free(decoder)` loses no `decoder->status.text` if only other statuses get a text.
    """
    constraint, reason = entry
    symbol = reason.symbol
    cell = symbol.address if symbol and symbol.origin in (Origin.ENTRY, Origin.LOADED) else None
    if cell is None or len(cell.fields) < 2 or reason.rule is not Rule.BALANCE or constraint.priority != Priority.FLOW:
        return entry
    if cell.container or cell.fields[-1] in frame.layout.listed or frame.layout.in_union(cell.fields):
        return entry
    is_dropped = reason.history and all(event.verb in (Verb.FREE_HOLDER, Verb.OVERWRITE) for event in reason.history)
    knowledge = frame.knowledge
    if is_dropped and knowledge.fields.are_decided and cell.fields[-2:] not in knowledge.allocations.embedded:
        return Entry(constraint._replace(priority=Priority.UNKNOWN), reason)
    return entry
