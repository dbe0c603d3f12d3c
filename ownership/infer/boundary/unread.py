"""Members that are overwritten or dropped unread. That loses something only if they were filled.

So it is a precondition of the function that they be empty, as in `void init(struct s *p) { p->buf = NULL; }`. The
signature sets the member without taking it, and the violation falls on a caller that has filled it.
"""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Entry, Priority, Rule
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Origin, Symbol, Verb


def was_read(state: State, old: Symbol) -> bool:
    """Whether the paths to an exit may have read what a cell held on entry.

    A read on another branch does not count: `if (c->step == START) c->buf = make(); else free(c->buf);`.
    """
    reads = state.frame.seen.uses.read_after.get(old)
    return old.was_read and (reads is None or any(not edges & ~state.edges for edges in reads))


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
