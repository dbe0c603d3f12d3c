"""The text of warnings and their notes. It uses the programmer's terms, never the solver's.

An event's `subject` is the variable, field or container concerned, and a `label` is a name as in the source. A
`STAND_IN` symbol stands for every element that a container gives to a callback. A reason is `assumed` if its path needs
a null argument, or a loop that may miss elements.
"""

from ownership.findings.warning import Kind, Note
from ownership.infer.diagnostics.breaches import Breach
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, transfers
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.operations import UNWINDING
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


def subject(violation: Violation) -> str:
    """How a message names a violation's object."""
    symbol, event = violation.reason.symbol, violation.reason.event
    if symbol and symbol.returned_by and event.verb is Verb.IGNORE and not symbol.address:
        return f"the result of '{symbol.returned_by}'"
    if symbol and symbol.label and symbol.origin is not Origin.STAND_IN:
        return f"'{symbol.label}'"
    if event.verb in (Verb.FREE_HOLDER, Verb.OVERWRITE) and event.subject:
        return f"'{event.subject}'"
    if symbol and symbol.origin is Origin.STAND_IN:
        return "each element"
    if symbol and symbol.origin is Origin.STATIC:
        return "a string literal"
    if symbol and symbol.slot and symbol.origin is Origin.BORROWED:
        return "an element"
    return f"the result of '{symbol.returned_by}'" if symbol and symbol.returned_by else "an object"


def message(violation: Violation) -> str:
    reason, what = violation.reason, subject(violation)
    event = reason.event
    if event.subject:
        place = f"'{event.subject}'"
    else:
        place = what if reason.symbol and reason.symbol.label else "the container"
    match reason.rule:
        case Rule.BALANCE if violation.breach:
            return _breach(violation, violation.breach, what)
        case Rule.BALANCE if violation.is_leak:
            return _leak(violation, what)
        case Rule.BALANCE:
            return _excess_release(violation, what)
        case Rule.FREED_ONCE if reason.escape and reason.escape.verb is Verb.HAND_BACK:
            return f"{what} is released, though {_callee(reason.escape)} may only have lent it"
        case Rule.FREED_ONCE if reason.escape and event.verb is Verb.KEEP:
            return f"{what} may get a second owner here, if {_callee(reason.escape)} has taken it over"
        case Rule.FREED_ONCE if reason.escape:
            return f"{what} is released, though {_callee(reason.escape)} may have taken it over"
        case Rule.FREED_ONCE:
            return f"{what} is released twice"
        case Rule.SAME_FAMILY:
            family = reason.symbol.family if reason.symbol else ""
            return f"{what} is of family '{family}', but {_callee(event)} releases family '{event.family}'"
        case Rule.WHOLE_OBJECT:
            why = f"that of '{event.callee}' is not virtual"
            return f"{what} may be a '{event.subject}', whose destructor is skipped: {why}"
        case Rule.LAST_RELEASED:
            return f"{what} leaks when its count runs out here"
        case Rule.RESULT_OWNED:
            return f"what {_callee(event)} gives back is never released, and no spec says whether it should be"
        case Rule.PATHS_AGREE:
            return f"too many paths meet here to follow {what}, which is released on only some of them"
        case Rule.ELEMENT_TYPE if violation.is_leak:
            return f"{_callee(event)} does not release elements that this container owns"
        case Rule.ELEMENT_TYPE:
            return f"{_callee(event)} treats as owned the elements of a container that does not own them"
        case Rule.ELEMENTS_ADDED if violation.is_leak:
            return f"{_callee(event)} puts owning pointers in a container that never releases its elements"
        case Rule.ELEMENTS_ADDED if event.in_callee:
            return f"{_callee(event)} gives up elements that stay in their container, which releases them too"
        case Rule.ELEMENTS_ADDED:
            return f"{_callee(event)} puts borrowed pointers in a container that releases its elements"
        case Rule.ELEMENTS_OWNED if reason.history:
            return f"the elements of {place} {'may be' if reason.assumed else 'are'} released twice"
        case Rule.ELEMENTS_OWNED:
            return f"an element of {place} is released, but the container does not own its elements"
        case Rule.ELEMENTS_RELEASED:
            return _dropped(violation, place)
        case Rule.KEY_IS_NEW:
            return f"if the key is in {place} already, what {_callee(event)} displaces is not released properly"
        case Rule.TAKEN_ALIKE:
            return f"{what} is taken from its array on other paths, and leaks here unless it stays there"
        case Rule.LENGTH_KEPT:
            doubt = "" if violation.is_definite else ", unless they were released before"
            return f"reducing {place} leaks the elements that it drops{doubt}"
        case Rule.CALLED_ONCE:
            return f"the captured {place} is released properly only if this closure is called exactly once"
        case Rule.ALL_VISITED:
            return f"the elements of {place} are released here, by a loop whose bounds may leave some out"
        case Rule.CONTRACT_KEPT if violation.is_leak:
            return f"what {place} allocates leaks unless {_callee(event)} passes it on to be released"
        case Rule.CONTRACT_KEPT:
            return f"{place} releases what it is given, and how {_callee(event)} calls it is not known"
        case Rule.ELEMENTS_KEPT:
            return f"{_callee(event)} may {'drop' if violation.is_leak else 'copy'} elements that {place} owns"
        case Rule.FOLLOWED:
            return event.subject
        case Rule.SLOT_EMPTY:
            doubt = "" if violation.is_definite else ", unless it was empty"
            return f"overwriting {place if event.subject else 'this pointer'} leaks what it held{doubt}"
        case _:  # SLOT_REMOVED
            holder = f"'{event.slot.label}'" if event.slot and event.slot.label else what
            action = "is given to a second owner" if event.verb is Verb.STORE else "is released"
            stays = "stays" if violation.is_definite else "may stay"
            return f"an element of {holder} {action}, and {stays} in the container"


def released_again(violation: Violation) -> str:
    what = subject(violation)
    return f"{what if violation.reason.rule is Rule.BALANCE else f'an element of {what}'} is released twice"


def lost_from_union(violation: Violation) -> str:
    return f"{subject(violation)}, or whichever member of its union is in use, leaks here"


def _callee(event: Event) -> str:
    return f"'{event.callee}'" if event.callee else "the function called here"


def _breach(violation: Violation, breach: Breach, what: str) -> str:
    event = violation.culprit
    if violation.is_leak:
        when = {Verb.THROW: "when an exception is thrown here", Verb.STORE: "here"}.get(event.verb, "at this return")
        return f"{what} leaks {when}: {breach.statement}"
    if event.verb is Verb.STORE:
        action = f"is stored in '{event.subject}'" if event.subject else "is handed to an owner"
    elif event.verb is Verb.HAND_BACK:
        action = "is handed to the caller"
    else:
        action = f"is released by '{event.callee}'" if event.callee else "is released"
    if breach.itself:
        owner = {Verb.STORE: ", which owns it", Verb.HAND_BACK: " as its own"}.get(event.verb, "")
        return f"{what} {action}{owner}, but {breach.statement}"
    return f"{what} {action} without being owned here, but {breach.statement}"


def _leak(violation: Violation, what: str) -> str:
    reason = violation.reason
    event, escape = violation.culprit, reason.escape
    if violation.excused and reason.flag_tests:
        return f"{what} is released on only one side of this test"
    if escape and escape.callee == UNWINDING:
        return f"{what} leaks if the library throws an exception here"
    if escape and escape.verb in (Verb.PASS_UNKNOWN, Verb.KEEP):
        return f"{what} leaks unless {_callee(escape)} takes it over"
    if escape and escape.verb is Verb.SPLIT:
        return f"{what} may leak: {_callee(escape)} is given a node that may not be its first"
    if escape and escape.verb is Verb.REMOVE:
        return f"{what} leaks here, unless its list is empty by now"
    if escape and escape.verb is Verb.HIDE and what == f"'{escape.subject}'":
        return f"what is stored in {what} may leak, as that is not known to own it"
    if escape and escape.verb is Verb.HIDE:
        where = (
            f"stored in '{escape.subject}', which is not known to own it" if escape.subject else "hidden in a number"
        )
        return f"{what} may leak: it is {where}"
    by = f" in the call to '{event.callee}'" if event.callee else ""
    match event.verb:
        case Verb.OVERWRITE if what == f"'{event.subject}'":
            return f"overwriting {what}{by} leaks what it held"
        case Verb.OVERWRITE:
            return f"overwriting '{event.subject}'{by} leaks {what}" if event.subject else f"this store leaks {what}"
        case Verb.FREE_HOLDER:
            return f"{what} leaks when {_callee(event) if event.callee else 'this'} releases the object that holds it"
        case Verb.LEAVE_SCOPE:
            return f"{what} leaks when it goes out of scope"
        case Verb.THROW:
            return f"{what} leaks when an exception is thrown here"
        case Verb.ABANDON:
            return f"{what} is not used again after this, and leaks"
        case Verb.IGNORE:
            return f"{what} is never released"
        case Verb.STORE:
            return f"{what} leaks: it is stored in '{event.subject}', which does not own it"
        case Verb.REMOVE:
            return f"{what} is removed from its container, and leaks"
        case Verb.CALL_BACK:
            releaser = f"'{event.subject}' does not release" if event.subject else "nothing releases"
            return f"{releaser} the elements that {_callee(event)} drops"
    if reason.symbol and reason.symbol.path and not reason.history:
        return f"{what} leaks at this return; other paths take it over"
    return f"{what} leaks at this return"


def _excess_release(violation: Violation, what: str) -> str:
    reason, last = violation.reason, violation.culprit
    origins = {source.origin for source in alternatives_of(reason.symbol)}
    if last.verb is Verb.STORE and what == f"'{last.subject}'":
        what, action = f"what is put in {what}", "goes to an owner"
    elif last.verb is Verb.STORE:
        action = f"is stored in '{last.subject}', which owns it" if last.subject else "is handed to an owner"
    elif last.verb is Verb.HAND_BACK:
        action = "is handed to the caller as its own"
    else:
        action = f"is released by '{last.callee}'" if last.callee else "is released"
    if violation.kind is Kind.INVALID_FREE:
        return f"{what} {action}, but is not on the heap"
    if origins == {Origin.STAND_IN}:
        return f"{what} {action}, but the container does not own its elements"
    if len(transfers(reason)) > 1:
        return f"{what} {action}, but was already released or given away"
    if reason.symbol and reason.symbol.slot and reason.symbol.slot.label:
        return f"{what} {action}, but '{reason.symbol.slot.label}' still holds it"
    return f"{what} {action}, but is not owned here"


def _dropped(violation: Violation, place: str) -> str:
    event = violation.reason.event
    member = f" ('{event.slot.label}')" if event.slot and event.slot.label and event.verb is Verb.FREE_HOLDER else ""
    if not violation.is_leak and not event.callee:
        return f"the elements of {place} have two owners, and are released twice"
    if not violation.is_leak:
        return f"{_callee(event)} releases elements that {place} does not own, or that were already released"
    if event.verb is Verb.REMOVE:
        return f"removing an element from {place} leaks it"
    if violation.reason.assumed:
        return f"only some elements of {place} may have been released by here"
    if violation.reason.history and not event.callee:
        return f"not every element of {place} is released before it ends here"
    if event.verb is Verb.EMPTY:
        return f"{_callee(event)} drops elements of {place} without releasing them"
    if event.verb is Verb.THROW:
        return f"the elements of {place} leak when an exception is thrown here"
    doing = "releasing" if event.verb is Verb.FREE_HOLDER else "dropping"
    return f"{doing} {place} leaks its elements{member}"


def inside(violation: Violation) -> str:
    """The note, inside a callee, that says what the callee does to the object."""
    otherwise = "drops" if violation.is_leak else "releases"
    action = "overwrites" if violation.culprit.verb is Verb.OVERWRITE else otherwise
    return f"{_callee(violation.culprit)} {action} it here"


def released_here(slot: Slot) -> str:
    return f"what '{slot.label}' holds is released here" if slot.label else "the container's elements are released here"


def second_owner(store: Event) -> str:
    return f"'{store.subject}' becomes a second owner here"


def forgets(destructor: Function, member: Field) -> str:
    return f"'{plain_name(destructor.name)}' does not release what '{member.name}' owns"


def lacks_destructor(member: Field) -> str:
    return f"'{plain_name(member.record)}' has no destructor to release what '{member.name}' owns"


def disagrees(culprit: Function, other: Function, position: int, owns: bool) -> str:
    one, two = plain_name(culprit.name), plain_name(other.name)
    if position == RETURN:
        actions = ("gives its caller a result to release", "only lends its result")
    else:
        parameter = plain_name(culprit.parameters[position])
        actions = (f"takes over '{parameter}'", f"only borrows '{parameter}'")
    return f"'{one}' {actions[not owns]}, but '{two}', which a virtual call may reach instead, {actions[owns]}"


def allocated_here(subject: str, violation: Violation) -> str:
    is_resource = violation.kind in (Kind.RESOURCE_LEAK, Kind.RESOURCE_STATE)
    return f"{subject} is {'opened' if is_resource else 'allocated'} here"


def origin_of(symbol: Symbol, violation: Violation) -> str:
    if symbol.origin is Origin.ALLOCATED:
        return allocated_here("it", violation) + (f", by '{symbol.returned_by}'" if symbol.returned_by else "")
    source = f"'{symbol.returned_by}'" if symbol.returned_by else "a function"
    return f"it is borrowed from {source} here" if symbol.origin is Origin.BORROWED else f"it comes from {source} here"


def handed_back(symbol: Symbol) -> str:
    return f"it comes from '{symbol.returned_by}' here"


def owned_by(slot: Slot, violation: Violation) -> str:
    if violation.reason.rule in (Rule.BALANCE, Rule.SLOT_EMPTY, Rule.FREED_ONCE, Rule.SAME_FAMILY) and slot.label:
        return allocated_here(f"what '{slot.label}' holds", violation)
    return allocated_here("one of the elements", violation)


def released_by(slot: Slot, release: Event) -> str:
    return f"'{slot.label}' owns what it holds: '{release.subject}' releases it here"


def step(event: Event) -> str:
    """The note for one event in an object's history."""
    match event.verb:
        case Verb.STORE:
            return f"it is stored in '{event.subject}' here" if event.subject else "it is handed over here"
        case Verb.OFFER:
            return f"it is passed to {_callee(event)} here"
        case Verb.PASS_UNKNOWN | Verb.KEEP:
            return f"{_callee(event)} may keep it, for all that is known"
        case Verb.HIDE:
            return "it is put where its ownership cannot be followed"
        case Verb.DISPATCH:
            return f"it goes through a virtual call to '{plain_name(event.callee)}' here"
        case Verb.MERGE:
            return "paths that disagree about it meet here"
        case Verb.HAND_BACK:
            return "it is handed to the caller here"
        case Verb.RETAIN:
            return "a reference is added here"
        case Verb.OVERWRITE | Verb.REMOVE | Verb.FREE_HOLDER:
            return "it leaves its owner here"
    return f"'{event.callee}' releases it here" if event.callee else "it is released here"


def opposing(reason: Reason, is_leak: bool) -> Note | None:
    """The note for a constraint that was kept, as the reason why another was dropped."""
    event, spent = reason.event, transfers(reason)
    if reason.rule is Rule.ELEMENTS_ADDED:
        return Note(
            event.at, f"{_callee(event)} fills the container with pointers that {'own' if is_leak else 'do not own'}"
        )
    if reason.rule is Rule.ELEMENT_TYPE:
        return Note(event.at, f"{_callee(event)} expects the elements {'to' if is_leak else 'not to'} own")
    if reason.rule is Rule.ELEMENTS_OWNED:
        return Note(event.at, "the elements are released here")
    if reason.symbol and reason.symbol.path and spent:
        return Note(spent[-1].at, f"on another path, {step(spent[-1])}")
    return None
