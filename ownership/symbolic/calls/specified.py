"""Apply a spec: test what it requires, and follow each outcome whose guard may hold.

A spec's `Path` starts at a `root`, which is a parameter's position or `RETURN`. `New` is a pointer that the caller has
not seen, and the caller owns it if its `share` is True.
"""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.ir.types import Field, Type, TypeKind
from ownership.spec import vocabulary as spec
from ownership.spec.vocabulary import RESULT, RETURN, STATIC, Path, Quality, Signature
from ownership.spec.write_behaviour import spelled_requirement
from ownership.symbolic import arithmetic, limits, memory
from ownership.symbolic.calls import counting, loans
from ownership.symbolic.calls.site import Site, record_outcome
from ownership.symbolic.calls.spec_summary import SpecSummary, summary_of
from ownership.symbolic.calls.unknown import is_read_only, require_argument
from ownership.symbolic.conditions import Test, assume, compare, decide, range_of
from ownership.symbolic.containers import rows
from ownership.symbolic.containers.dropping import end_containers
from ownership.symbolic.containers.routines import Routine
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.ranges import AGAINST_ZERO, NONZERO, ZERO, Range
from ownership.symbolic.rules import require
from ownership.symbolic.run import Run
from ownership.symbolic.spec_paths import denoted, pointee
from ownership.symbolic.state import (
    ABOUT_POINTEE,
    CLOSED,
    COUNTED,
    DEFINED,
    FREEABLE,
    LIVE,
    RENEWED,
    VALID,
    Blank,
    Need,
    Rule,
    State,
    Typestate,
)
from ownership.symbolic.terms import CALLER_VISIBLE, Sort, Source, Term, Value, Zero, born

_QUALITIES = frozenset(Quality)
_OF_NEW_OBJECTS = (Quality.UNDEFINED, Quality.UNIQUE)


def apply_spec(run: Run, state: State, site: Site, signature: Signature) -> list[State]:
    run.work += 2
    summary = summary_of(run.world, signature)
    call = _Call(run, state, site, signature, summary)
    if not all(map(call.require, signature.requires)):
        return []
    call.pass_arguments()
    possible = [
        number
        for number in spec.applicable(signature.outcomes, call.holds)
        if (site.step.raised or not signature.outcomes[number].throws) and call.may_take(signature.outcomes[number])
    ]
    if not possible:
        run.stopped.append(state.edges)
    going = []
    for number in possible:
        taken = state if number == possible[-1] else state.fork()
        if _Call(run, taken, site, signature, summary).follow(number, among_several=len(possible) > 1):
            going.append(taken)
    return going


class _TermDomain(NamedTuple):
    """The `Domain` of terms, for one path of a spec. A member of null is null, so that a load from it is seen."""

    run: Run
    state: State
    path: Path

    def load(self, address: Value, held: Type | None) -> Value:
        return memory.load(self.run, self.state, address) if isinstance(address, Term) else self.run.unknown(self.path)

    def member(self, address: Value, field: Field) -> Value:
        return arithmetic.member(self.run.layout, address, field)

    def element(self, address: Value, index: int | None) -> Value:
        position = self.run.unknown((self.path, "inside")) if index is None else index
        return arithmetic.offset(self.run.terms, address, position, 1)

    def record_at(self, address: Value) -> str:
        return ""


class _Call:
    def __init__(self, run: Run, state: State, site: Site, signature: Signature, summary: SpecSummary) -> None:
        self._run, self._state, self._site, self._signature, self._summary = run, state, site, signature, summary
        self._result: Value = 0

    def _value(self, source: Path | int) -> Value:
        run, arguments = self._run, self._site.arguments
        if isinstance(source, int):
            return source
        if source.root >= len(arguments):
            return run.unknown(source)
        if source.root == STATIC:
            value: Value = run.terms.symbol(Sort.GLOBAL, spec.PRIVATE)
        else:
            value = self._result if source.root == RETURN else arguments[source.root]
        if not source.steps:
            return value
        held = None if source.root == STATIC else pointee(self._type_of(source.root))
        return denoted(source, value, held, run.layout, _TermDomain(run, self._state, source))

    def _type_of(self, root: int) -> Type | None:
        return self._site.step.returns if root == RETURN else self._site.step.arguments[root].type

    def _require(self, path: Path, value: Value, need: Need) -> bool:
        operand = None if path.steps else self._site.operand(path.root)
        return require(self._run, self._state, value, need, operand, self._site.title)

    def require(self, requirement: spec.Test | spec.State) -> bool:
        """Check one of the spec's requirements. Return False if the path ends."""
        run, state = self._run, self._state
        path = requirement.left if isinstance(requirement, spec.Test) else requirement.path
        if path.root >= len(self._site.arguments):
            return True
        value, held = self._value(path), self._type_of(path.root)
        if isinstance(requirement, spec.State):
            if Quality.DEFINED in requirement.names and isinstance(value, Term):
                if state.is_released(value):  # `pass_arguments` reports an argument
                    return not path.steps or self._require(path, value, LIVE)
                return self._require(path, memory.load(run, state, value), replace(DEFINED, text=ABOUT_POINTEE))
            names = tuple(name for name in requirement.names if name not in _QUALITIES)
            return not names or self._require(path, value, Need(Rule.STATE, states=names))
        # `p != 0` of a pointer asks that it be valid. Any other test asks that a number be in a range.
        if (requirement.comparison, requirement.right) == ("!=", 0) and (path.steps or (held and held.target)):
            if (length := self._length()).has(0) and range_of(state, value) == ZERO:
                state.ledger = replace(state.ledger, may_be_harmless=length != ZERO)
            return length == ZERO or self._require(path, value, VALID)
        gap = arithmetic.compute(run.terms, "-", (value, self._value(requirement.right)))
        text, allowed = spelled_requirement(self._signature, requirement), AGAINST_ZERO[requirement.comparison]
        if isinstance(requirement.right, int):
            gap, allowed = value, allowed.shifted(requirement.right)
        return self._require(path, gap, Need(Rule.WITHIN, allowed, text=text))

    def _length(self) -> Range:
        """The count that a function on bytes is given. Working code may pass it null with a count of 0."""
        last = len(self._signature.parameters) - 1
        if not self._summary.on_bytes or last >= len(self._site.arguments):
            return NONZERO
        return range_of(self._state, self._site.arguments[last])

    def pass_arguments(self) -> None:
        """Require the arguments to be live. An opaque one need only be defined, and `follow` checks those released."""
        for position, declared in enumerate(self._site.declared(self._run)):
            if position in self._summary.unused:
                self._require(Path(position), self._site.arguments[position], DEFINED)
            elif position not in self._summary.released:
                require_argument(self._run, self._state, self._site, position, declared)

    def _test(self, test: spec.Test) -> Test:
        terms, left = self._run.terms, self._value(test.left)
        left = arithmetic.compute(terms, "&", (left, test.mask)) if test.mask else left
        return compare(terms, self._state, left, test.comparison, self._value(test.right))

    def _fails(self, tests: tuple[spec.Test, ...]) -> bool:
        return any(decide(self._state, self._test(test)) is False for test in tests)

    def holds(self, test: spec.Test) -> bool:
        return decide(self._state, self._test(test)) is True

    def may_take(self, outcome: spec.Outcome) -> bool:
        return not self._fails(tuple(test for test in outcome.guard if not _on_result(test)))

    def follow(self, number: int, among_several: bool) -> bool:
        """Apply outcome `number` to the path. Return False if the path cannot take it."""
        run, state, site, outcome = self._run, self._state, self._site, self._signature.outcomes[number]
        applying = (loan for loan in outcome.loans if all(map(self.holds, loan.when)))
        lent = [(loan.path, loans.lender_at(state, loan.lender, self._value)) for loan in applying]
        if not all(assume(state, self._test(test)) for test in outcome.guard if not _on_result(test)):
            return False
        routine = Routine(run, state, site, self._signature, outcome) if self._summary.has_containers else None
        self._result = self._make_result(outcome)
        self._result = routine.result(self._result) if routine else self._result
        if not all(assume(state, self._test(test)) for test in outcome.guard if _on_result(test)):
            return False
        if among_several:
            independent = site.is_independent or self._summary.allocates
            record_outcome(run, state, number, self._describe(outcome), (), None, independent)
        # Paths from parameters mean the values that they had when the call began.
        released = [(path, self._value(path), name) for path, name in self._summary.releases[number]]
        left = [effect for effect in outcome.effects if type(effect) is spec.Take and self._fails(effect.when)]
        if left:
            outcome = replace(outcome, effects=tuple(effect for effect in outcome.effects if effect not in left))
        given_up = (path for path in self._summary.handed_over[number] if all(path != take.path for take in left))
        handed = list(map(self._value, given_up))
        for path in self._summary.copied_out[number]:
            memory.lose_contents(state, self._value(path))
        dropped = [] if routine else self._count_references(outcome, number)
        stores = [
            (self._value(Path(effect.target.root, effect.target.steps[:-1])), self._source(effect, outcome))
            for effect in outcome.effects
            if isinstance(effect, spec.Set) and effect.target != RESULT
        ]
        if state.ledger.accounts and self._summary.allocates and released:  # as `realloc` does
            memory.move(state, released[0][1], self._result)
        run.transfer(state, site, outcome, self._value)
        for effect in outcome.effects:
            if isinstance(effect, spec.Set) and isinstance(effect.source, spec.New) and effect.source.share is True:
                acquired = self._result if effect.target == RESULT else self._source(effect, outcome)
                run.acquire(state, acquired, effect.source.family)
        match self._signature.result, self._result:
            case spec.Pointer(spec.Pointer(owns=True)), Term(sort=Sort.NEW) as vector:
                run.acquire_elements(state, vector)
        for path, value, _ in released:
            self._require(path, value, FREEABLE)
        if routine:
            routine.apply(self._result)
        if not state.ledger.accounts or self._length() != ZERO:
            with loans.sparing_kept(state):
                self._write_arguments(outcome, routine is not None)
        for value in (value for value in handed if value not in dropped):
            if not routine:
                memory.forget_reachable(run, state, value)
            memory.expose(state, [value])
        for address, value in stores:
            if isinstance(address, Term) and range_of(state, address) != ZERO:
                memory.store(run, state, address, value)
        for _, value, name in released:
            if not self._summary.allocates:
                end_containers(run, state, value)
            verb = "closed" if name == CLOSED else "deleted" if site.title.startswith("operator ") else "freed"
            typestate = Typestate(name, born(run.step.at, f"it is {verb} here"), moved=self._summary.allocates)
            set_typestate(run, state, value, typestate)
        for counted in dropped:
            counting.drop_reference(run, state, counted)
        for said in outcome.states:
            self._apply_state(said.path, said.names[0])
        for borrowed, lender in lent:
            if borrowed:
                loans.lend(run, state, site, borrowed, lender, self._value)
            else:
                loans.invalidate(run, state, site, lender)
        site.finish(state, self._result, outcome.throws)
        return True

    def _count_references(self, outcome: spec.Outcome, number: int) -> list[Term]:
        """Add the references that a call gives or may keep. Return the counted objects that are to lose one."""
        state, site = self._state, self._site
        if not state.typestates:
            return []
        given = [self._value(effect.path) for effect in outcome.effects if type(effect) is spec.Give]
        if site.arguments and spec.State(RESULT, (Quality.DUPLICATE,)) in outcome.states:
            if isinstance(shared := site.arguments[-1], Term) and counting.is_counted(state, shared):
                given.append(shared)
            elif shared != 0 and (target := site.step.returns.target) and target.kind is TypeKind.VOID:
                # A weak pointer or an alias may share any object.
                counting.may_be_retained(self._run, state, list(state.cells))
        takes = {self._value(take.path): take.family for take in self._summary.dropped[number]}
        dropped = [value for value in takes if isinstance(value, Term) and value.birth.family == takes[value]]
        for value in given:
            counting.add_reference(state, value)
        # A spec need not say that a function keeps a reference of its own. It may, if it has an object to keep it in.
        passed = zip(site.arguments, site.step.arguments, site.declared(self._run), strict=True)
        objects = [(value, declared) for value, argument, declared in passed if _is_object(argument.type)]
        if (len(objects) > 1 or self._summary.allocates) and not outcome.loans:
            kept = [value for value, declared in objects if not (is_read_only(declared) or value in (*given, *takes))]
            counting.may_be_retained(self._run, state, kept)
            for value in kept:
                counting.add_reference(state, value)
        return [value for value in dropped if counting.is_counted(state, value)]

    def _describe(self, outcome: spec.Outcome) -> str:
        """The note that tells this outcome from the others. It is empty unless the call throws or gives 0."""
        if outcome.throws or range_of(self._state, self._result) == ZERO:
            how = "throws" if outcome.throws else "returns null" if self._site.step.returns.target else "returns 0"
            return f"when '{self._site.title}' {how}"
        return ""

    def _make_result(self, outcome: spec.Outcome) -> Value:
        """The call's result. Null from an allocator, in an outcome that tests the result, is a failed allocation."""
        site = self._site
        sets = (effect for effect in outcome.effects if isinstance(effect, spec.Set) and effect.target == RESULT)
        given = next(sets, None)
        says_null = spec.Test(RESULT, "==", 0) in outcome.guard or (given is not None and given.source == 0)
        if says_null and self._summary.allocates and any(map(_on_result, outcome.guard)):
            self._state.exhausted = True
            return Zero(Source.EXHAUSTED, born(site.step.at, f"'{site.title}' may fail", site.title))
        return self._source(given or spec.Set(RESULT, spec.New(False)), outcome)

    def _source(self, effect: spec.Set, outcome: spec.Outcome) -> Value:
        """The value that an effect stores. For `New` it is a fresh symbol, with what the outcome states of it."""
        run, site, source = self._run, self._site, effect.source
        if not isinstance(source, spec.New):
            if source == 0:
                return Zero(Source.RETURNED, born(site.step.at, f"it comes from '{site.title}'", site.callee))
            return self._value(source)
        said = {stated.names[0] for stated in outcome.states if stated.path == effect.target}
        is_repeated = Quality.ORDERING in said and run.repeats_comparisons and all(map(_is_input, site.arguments))
        if is_repeated or (Quality.PURE in said and run.repeats_pure_calls):
            return run.terms.symbol(Sort.COMPUTED, site.callee, tuple(site.arguments))
        target = site.step.returns.target if effect.target == RESULT else None
        is_new = (source.share is True and not self._may_be_known(source)) or not said.isdisjoint(_OF_NEW_OBJECTS)
        if Quality.STACK in said:  # as from `alloca`
            sort = Sort.LOCAL
        elif is_new or Quality.ZEROED in said:
            sort = Sort.NEW
        else:
            sort = Sort.UNKNOWN
        family = run.world.program.specs.families.get(source.family or "")
        verb = "opened" if family and family.resource else "allocated"
        message = f"it is {verb} here" if sort is not Sort.UNKNOWN else f"it comes from '{site.title}'"
        birth = replace(
            born(site.step.at, message, site.title),
            record=target.record if target and source.blank else "",  # only fresh memory has a known class
            family=source.family,
            borrowed=source.share is False,
            may_be_static=Quality.UNIQUE in said and not source.blank,
            independent=site.is_independent or Quality.ARBITRARY in said,
            nullable=Quality.NULLABLE in said,
            arbitrary=Quality.ARBITRARY in said,
        )
        made = run.fresh(sort, birth, effect.target)
        if sort is not Sort.UNKNOWN:
            self._state.fills[made] = Blank.UNKNOWN
        if source.nonnull:
            assume(self._state, (made, NONZERO))
        if family and family.counted and Quality.UNIQUE in said:
            self._state.typestates[made] = Typestate(COUNTED, references=1)
        elif family and family.states:
            initial = family.states[0]
            set_typestate(run, self._state, made, typestate_here(run, initial, f"it starts as '{initial}' here"))
        return made

    def _may_be_known(self, new: spec.New) -> bool:
        """Whether an owned result may be one that the caller has already: a counted one, or a list that it gave."""
        family = self._run.world.program.specs.families.get(new.family or "")
        if family is None or not self._summary.has_containers:
            return family is None or family.counted
        given = (self._value(path) for paths in self._summary.handed_over for path in paths if path == Path(0))
        return any(range_of(self._state, value) != ZERO for value in given)

    def _write_arguments(self, outcome: spec.Outcome, keeps_containers: bool) -> None:
        """Forget what the callee may write: through its pointer arguments, and in the callbacks that it is given."""
        run, state, site = self._run, self._state, self._site
        for said in outcome.states if state.ledger.accounts and not run.covers_all else ():
            is_zeroed = said.names[0] == Quality.ZEROED and self._is_whole_record(said.path)
            if is_zeroed and isinstance(record := self._value(said.path), Term):
                rows.drop(state, record)  # so that what the record pointed to stays in sight
        for position, (value, declared) in enumerate(zip(site.arguments, site.declared(run), strict=True)):
            given = site.step.arguments[position].type
            if isinstance(value, Term) and given.target and given.target.kind is TypeKind.FUNCTION:
                name = str(value.name) if value.sort is Sort.FUNCTION else ""
                if not keeps_containers or position not in self._summary.destroyers:
                    memory.clobber(run, state, run.writes(name), also=site.arguments)
            elif position in self._summary.untouched or given.kind is TypeKind.NUMBER:
                continue
            elif not (given.target and run.layout.container(given.target.record)):
                memory.forget_reachable(run, state, value, including_target=not is_read_only(declared or given))
        if outcome.calls_back:
            memory.clobber(run, state, run.writes(site.callee))
        for effect in outcome.effects:
            if isinstance(effect, spec.Overwrite) and isinstance(target := self._value(effect.target), Term):
                if state.fills.get(target.base, Blank.UNDEFINED) is Blank.UNDEFINED and target.private:
                    state.fills[target.base] = Blank.UNKNOWN  # it may go on past the member that it starts at
                if effect.source:
                    memory.expose(state, [source := self._value(effect.source)])
                    memory.lose_contents(state, source)
        if isinstance(site.into, Term):
            memory.forget(run, state, site.into)

    def _apply_state(self, path: Path, name: str) -> None:
        """Apply what an outcome states of a path's memory: defined, undefined, zeroed, or in a state of its family."""
        run, state, value = self._run, self._state, self._value(path)
        if not isinstance(value, Term):
            return
        zero = Zero(Source.ASSIGNED, born(run.step.at, "it is filled with zeros here"), is_pointer=True)
        if name == Quality.DEFINED:
            memory.forget(run, state, value)
            if value.sort is Sort.INITIAL and (
                value not in state.typestates or state.typestates[value].state == CLOSED
            ):
                set_typestate(run, state, value, Typestate(RENEWED))
        elif name == Quality.UNDEFINED:
            memory.forget(run, state, value, Blank.UNDEFINED)
        elif name == Quality.ZEROED and (path.root == RETURN or path.steps):
            memory.forget(run, state, value, zero)
        elif name == Quality.ZEROED:
            self._zero_record(path.root, value, zero)
        elif name == Quality.UNIQUE and path.root != RETURN and not path.steps:
            counting.start_count(state, value)
        elif name not in _QUALITIES:
            set_typestate(run, state, value, typestate_here(run, name, f"it becomes '{name}' here"))

    def _is_whole_record(self, path: Path) -> bool:
        """Whether a path is an argument that points to one record, and the call's byte count is a constant."""
        held = None if path.steps or path.root == RETURN else self._type_of(path.root)
        has_known_size = not self._summary.on_bytes or isinstance(self._site.arguments[-1], int)
        return has_known_size and bool(held and held.target and held.target.record)

    def _zero_record(self, position: int, address: Term, zero: Zero) -> None:
        run, held = self._run, self._type_of(position)
        leaves = run.layout.leaves(held.target.record) if held and held.target else ()
        if self._is_whole_record(Path(position)) and len(leaves) <= limits.MAX_ZEROED_MEMBERS:
            for leaf in (leaf for leaf in leaves if leaf.always and leaf.type.kind is not TypeKind.RECORD):
                memory.store(run, self._state, memory.reach(run, address, leaf.fields), zero)


def _is_object(held: Type) -> bool:
    """Whether a value of this type may point to an object that holds references, or to code that does."""
    return held.target is not None and held.target.innermost.kind is not TypeKind.NUMBER


def _is_input(value: Value) -> bool:
    """Whether a value is known to callers, unlike a local buffer that a loop may fill again."""
    return isinstance(value, Term) and value.sort in CALLER_VISIBLE


def _on_result(test: spec.Test) -> bool:
    return test.left.root == RETURN or (isinstance(test.right, Path) and test.right.root == RETURN)
