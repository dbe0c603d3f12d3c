"""Check values against needs. A bad value is a fault, and a need on an input is *deferred* to the callers.

A *culprit* is a bad value with its *birth*, the history of how it became so. `state.used` has the needs that a path
has relied on already, which are not deferred twice.
"""

from ownership.ir.operations import Operand
from ownership.ir.types import Field
from ownership.symbolic import limits
from ownership.symbolic.arithmetic import index_of, linear
from ownership.symbolic.conditions import range_of
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import (
    CLOSED,
    COUNTED,
    DEFINED,
    FREEABLE,
    FREED,
    LENT,
    RELEASED,
    RENEWED,
    Need,
    Rule,
    State,
    Typestate,
)
from ownership.symbolic.terms import Birth, Index, Sort, Source, Term, Value, Zero

_POINTER_RULES = frozenset({Rule.LIVE, Rule.VALID, Rule.FREEABLE, Rule.STATE})
_VALUE_RULES = frozenset({Rule.FREEABLE, Rule.DIVISOR, Rule.WITHIN})  # these are about a value, not about its object
_INPUT_SORTS = frozenset({Sort.PARAMETER, Sort.INITIAL, Sort.COMPUTED})
_NOT_HEAP = {Sort.LOCAL: "on the stack", Sort.ENDED: "on the stack", Sort.GLOBAL: "static", Sort.LITERAL: "a literal"}
FATAL = frozenset({Breach.NULL, Breach.ZERO})


def require(run: Run, state: State, value: Value, need: Need, operand: Operand | None, callee: str = "") -> bool:
    """Check a value at the current step, and report or defer what it lacks. Return False if the path ends here."""
    if need is DEFINED and (type(value) is not Term or (value.base, need) in state.used):  # by far the most common
        return True
    culprit = culprit_of(run, state, value, need)
    subject = subject_of(state, value, need)
    if state.typestates and subject is not None and need.rule in (Rule.LIVE, Rule.VALID) and culprit is None:
        _defer_aliasing(run, state, subject, operand, callee)
    if culprit is None and (subject is None or (subject, need) in state.used):
        return True
    use = Use(run.function, run.step.at, operand, state.assumptions, callee)
    if subject is not None and (subject, need) not in state.used and is_deferrable(state, subject, need):
        run.defer(state, subject, need, use)
    if culprit is not None:
        run.report(state, culprit, need, use)
    return rely(state, subject, need, culprit)


def _defer_aliasing(run: Run, state: State, subject: Term, operand: Operand | None, callee: str) -> None:
    """Require of callers that `subject` is no alias of an input that was freed, as in `set_name(p, p->name)`."""
    if subject.atoms or subject.depth > 1 or (root := _root(subject)).sort is not Sort.PARAMETER:
        return
    for term, typestate in state.typestates.items():
        if typestate.state == FREED and not term.atoms and term.depth == 1 and _root(term) is not root:
            use = Use(run.function, run.step.at, operand, state.assumptions, callee)
            run.defer(state, subject, Need(Rule.LIVE, after=term, released=typestate.birth), use)


def _root(term: Term) -> Term:
    """The symbol that a chain of loads starts from: `p` for `p->a->b`."""
    address = term.parts[0] if term.sort is Sort.INITIAL else None
    return _root(address) if isinstance(address, Term) else term.base


def rely(state: State, subject: Term | None, need: Need, culprit: Culprit | None) -> bool:
    """Let a path go on as if a need were met. Return False if the fault is one that ends the path."""
    if culprit is not None:
        if culprit.breach in FATAL:
            return False
        state.harmed = True
    if subject is not None:
        state.used.add((subject, need))
    return True


def subject_of(state: State, value: Value, need: Need) -> Term | None:
    """The term under which a need on a value is remembered or deferred. None if it is not worth remembering."""
    if isinstance(value, int):
        return None
    if value.sort in _INPUT_SORTS:
        if need is FREEABLE and value.atoms and isinstance(step := value.step, Index):
            least = range_of(state, index_of(value)).low  # of a pointer that a loop has moved
            return value.parent.at(Index(None, int(least), step.stride)) if least > 0 else None
        return value if need.rule in _VALUE_RULES else value.base
    return value.base if need.rule is Rule.VALID and value.sort in (Sort.NEW, Sort.UNKNOWN) else None


def is_deferrable(state: State, subject: Term, need: Need) -> bool:
    """Whether a need is about an input that the path has left alone, so that callers can be asked to meet it."""
    if subject.atoms or subject.depth > limits.MAX_DEFERRED_DEPTH or subject.base in state.typestates:
        return False
    if subject.sort is Sort.COMPUTED:
        return need.rule in (Rule.DIVISOR, Rule.WITHIN)
    if need is DEFINED and subject.parts:  # a global always has a value
        return isinstance(address := subject.parts[0], Term) and address.sort is not Sort.GLOBAL
    return True


def culprit_of(run: Run, state: State, value: Value, need: Need) -> Culprit | None:
    """What is wrong with a value, given a need. None if nothing is known to be."""
    rule = need.rule
    if isinstance(value, Term):
        if value.sort is Sort.UNDEFINED:
            return Culprit(Breach.UNDEFINED, value.birth, value.birth)
        if rule is Rule.DEFINED:
            return None
        if rule in _POINTER_RULES and (typestate := state.typestates.get(value.base)) and typestate.state != COUNTED:
            if culprit := _typestate_culprit(state, value, need, typestate):
                return culprit
        elif value.sort is Sort.ENDED and rule is not Rule.FREEABLE:
            return Culprit(Breach.ENDED, value.birth, value.birth)
    if rule is Rule.VALID:
        return _null_culprit(run, state, value if isinstance(value, int) else value.base)
    if rule is Rule.FREEABLE and isinstance(value, Term):
        return _free_culprit(run, state, value)
    if rule is Rule.DIVISOR:
        return _divisor_culprit(run, state, value)
    if need.allowed and not (known := range_of(state, value)).meet(need.allowed):
        number = str(int(known.low)) if known.low == known.high else ""
        return Culprit(Breach.OUT_OF_RANGE, Birth(run.step.at), detail=number)
    return None


def _typestate_culprit(state: State, value: Term, need: Need, typestate: Typestate) -> Culprit | None:
    """The fault, if any, in using an object that is released or is in the wrong state of its family."""
    if typestate.state == LENT:
        is_freed = need.rule is Rule.FREEABLE and range_of(state, value.base) != ZERO
        return Culprit(Breach.LENT, typestate.birth) if is_freed else None
    if typestate.state not in RELEASED:
        wrong = need.states and typestate.state not in (*need.states, RENEWED)
        return Culprit(Breach.WRONG_STATE, typestate.birth, value.birth, typestate.state) if wrong else None
    known = range_of(state, value.base)
    if known == ZERO or (typestate.state == CLOSED and known.high < 0):  # there was nothing to release
        return None
    again = need.rule is Rule.FREEABLE
    if typestate.state == FREED:
        which = Breach.FREED_AGAIN if again else Breach.FREED
    else:
        which = Breach.CLOSED_AGAIN if again else Breach.CLOSED
    # If the order in its container is a guess, the path may have released a different element.
    guessed = value.base in state.shuffled and not all(map(state.is_released, state.shuffled))
    return Culprit(which, typestate.birth, value.birth, doubtful=guessed, premise=typestate.premise)


def _null_culprit(run: Run, state: State, pointer: Value) -> Culprit | None:
    """The fault in dereferencing a pointer that is null, or that had to be tested first.

    A failed allocation counts only with the option `unchecked_allocation`. Without it, the culprit has an empty birth,
    which is not reported, but the path still ends.
    """
    if type(pointer) is Term:
        is_plain = pointer not in state.facts and pointer.sort is not Sort.NEW and not pointer.birth.nullable
        if is_plain or pointer.sort in (Sort.LOCAL, Sort.GLOBAL):
            return None
    if (zero := zero_of(state, pointer)) is not None:
        exhausted = zero.source is Source.EXHAUSTED or (state.exhausted and zero.source is Source.RETURNED)
        wanted = not exhausted or run.world.unchecked_allocation
        return Culprit(Breach.NULL, zero.birth if wanted else Birth(), source=zero.source)
    if isinstance(pointer, Term) and (pointer.sort is Sort.NEW or pointer.birth.nullable):
        wanted = pointer.birth.nullable or run.world.unchecked_allocation or run.covers_all
        if wanted and range_of(state, pointer).has(0):
            return Culprit(Breach.UNTESTED, pointer.birth, pointer.birth)
    return None


def _divisor_culprit(run: Run, state: State, divisor: Value) -> Culprit | None:
    if (zero := zero_of(state, divisor)) is not None:
        birth = zero.birth if isinstance(divisor, (Zero, Term)) else Birth(run.step.at)
        return Culprit(Breach.ZERO, birth, source=zero.source)
    if isinstance(divisor, Term) and divisor.birth.arbitrary and range_of(state, divisor).has(0):
        return Culprit(Breach.MAY_BE_ZERO, divisor.birth)
    return None


def zero_of(state: State, value: Value) -> Zero | None:
    """A `Zero` that says why a value is zero, or None if it may not be. Its birth is empty if only a callee said so."""
    if isinstance(value, int):
        if isinstance(value, Zero):
            return value
        return None if value else Zero(Source.ASSIGNED, Birth())
    symbol, constant = linear(value)
    known = state.facts.get(symbol)
    if known is None or not known.low == known.high == -constant:
        return None
    for assumption in reversed(state.assumptions):
        if assumption.subject is symbol and assumption.block is not None:
            return Zero(Source.TESTED, Birth(assumption.at))
    if value.birth.nullable and value.birth.annotated:
        return Zero(Source.RETURNED, value.birth)
    return Zero(Source.EXHAUSTED, value.birth) if value.sort is Sort.NEW else Zero(Source.TESTED, Birth())


def _free_culprit(run: Run, state: State, address: Term) -> Culprit | None:
    """The fault in freeing what is not on the heap, or an address inside a block, as in `free(p + 1)`."""
    here = Birth((run.step.at, address.name if isinstance(address.name, str) else address.serial))
    if where := _NOT_HEAP.get(address.sort):
        return Culprit(Breach.NOT_HEAP, here, address.birth, detail=where)
    if address.sort is not Sort.NEW or len(address.steps) != 1 or isinstance(address.step, Field):
        return None
    moved = type(address.step) is Index and address.step.stride and not range_of(state, index_of(address)).has(0)
    return Culprit(Breach.INSIDE, here, address.birth) if moved else None
