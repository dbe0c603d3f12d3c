"""The constraints that could not all hold, in the programmer's words."""

from collections.abc import Iterator, Sequence

from ownership.findings.evidence import Constraint, Premise, Source
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.function import Solved
from ownership.infer.limits import MOST_DROPPED_SHOWN, MOST_KEPT_SHOWN
from ownership.infer.walk.ledger import Priority, Reason, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.values import NOT_HEAP, Origin, Verb
from ownership.ir.types import Location

_RULE_TEXTS = {
    Rule.BALANCE: "{object} is released or handed on just as often as it is acquired",
    Rule.FREED_ONCE: "{object} is released at most once",
    Rule.SAME_FAMILY: "{callee} releases only objects of its own family",
    Rule.WHOLE_OBJECT: "{object} is destroyed as the class that it was made as",
    Rule.LAST_RELEASED: "{object} is released when its count runs out",
    Rule.RESULT_OWNED: "what {callee} gives back may have to be released",
    Rule.PATHS_AGREE: "the paths that meet here agree on who owns {object}",
    Rule.ELEMENT_TYPE: "the elements own just if {callee} expects them to",
    Rule.ELEMENTS_ADDED: "what {callee} adds owns just if the other elements do",
    Rule.ELEMENTS_OWNED: "the elements of {place} are released only if it owns them",
    Rule.ELEMENTS_RELEASED: "the elements that {place} drops own nothing by then",
    Rule.SLOT_EMPTY: "what is overwritten here owns nothing",
    Rule.SLOT_REMOVED: "an element that was released does not stay in its container",
    Rule.KEY_IS_NEW: "adding to {place} displaces no element that owns",
    Rule.TAKEN_ALIKE: "{object} is taken out of its array on every path, or on none",
    Rule.LENGTH_KEPT: "{place} is not reduced past elements that own",
    Rule.CALLED_ONCE: "a closure that a library keeps does not own {place}",
    Rule.ALL_VISITED: "the loop visits every element of {place}",
    Rule.CONTRACT_KEPT: "{place}, which only {callee} is seen to call, moves no ownership",
    Rule.ELEMENTS_KEPT: "{place}, which {callee} may change, owns no element",
    Rule.FOLLOWED: "nothing is lost here that the model does not follow",
}


def conflict_of(solved: Solved, group: list[Violation], signatures: Sequence[Premise]) -> tuple[Constraint, ...]:
    """The dropped constraints of a group of violations, and then the kept ones that they conflict with."""
    components = {violation.component for violation in group}
    dropped = dict.fromkeys(_in_words(solved, violation.entry) for violation in group)
    rivals = [
        index
        for index, (constraint, _) in enumerate(solved.entries)
        if solved.solution.component[index] in components and index not in solved.remainders
        if constraint.priority < Priority.PREFERENCE  # a preference only picks among equally good signatures
    ]
    rivals.sort(key=lambda index: solved.entries[index].constraint.priority)
    inferred = {premise.name for premise in signatures if premise.source is Source.INFERRED}
    given = [fact for violation in group for fact in _given(solved, violation.reason, inferred)]
    kept = dict.fromkeys([*given, *(_in_words(solved, index) for index in rivals)])
    return (*list(dropped)[:MOST_DROPPED_SHOWN], *list(kept)[:MOST_KEPT_SHOWN])


def _in_words(solved: Solved, index: int) -> Constraint:
    constraint, reason = solved.entries[index]
    event, label = reason.event, reason.symbol.label if reason.symbol else ""
    words = _RULE_TEXTS[reason.rule].format(
        object=_quoted(label, "the object"),
        place=_quoted(event.subject or label, "the container"),
        callee=_quoted(event.callee, "the callee"),
    )
    return Constraint(event.at, words, Priority(constraint.priority).name.lower(), index in solved.remainders)


def _given(solved: Solved, reason: Reason, inferred: set[str]) -> Iterator[Constraint]:
    """The facts that the walk summed into a constraint, and that so have no entries of their own in the ledger."""

    def by_callee(at: Location, callee: str, action: str) -> Constraint:
        priority = "signature" if callee in inferred else "spec"
        return Constraint(at, f"{_quoted(callee, 'the callee')} {action}", priority)

    is_about_object = reason.rule in (Rule.BALANCE, Rule.FREED_ONCE, Rule.SAME_FAMILY)
    for source in alternatives_of(reason.symbol) if is_about_object else ():
        if source.origin is Origin.ALLOCATED:
            family = f" of family '{source.family}'" if reason.rule is Rule.SAME_FAMILY else ""
            yield by_callee(source.at, source.returned_by, f"gives its caller an object{family} to release")
        elif source.origin is Origin.BORROWED:
            yield by_callee(source.at, source.returned_by, "only lends what it gives back")
        elif source.origin in NOT_HEAP:
            yield Constraint(reason.event.at, f"{_quoted(source.label, 'the object')} is not on the heap", "spec")
    for event in transfers(reason):
        if event.verb in (Verb.RELEASE, Verb.FREE_BLOCK):
            yield by_callee(event.at, event.callee, "takes over what it is given")
    slot, frame = slot_behind(reason), solved.frame
    if slot and slot.name and slot.label:  # a field or a global, or its elements
        release = frame.knowledge.releases.first.get(slot)
        owns = "owns" if frame.owns(slot).constant else "does not own"
        yield Constraint(release.at if release else reason.event.at, f"'{slot.label}' {owns} what it holds", "field")


def _quoted(name: str, otherwise: str) -> str:
    return f"'{name}'" if name else otherwise
