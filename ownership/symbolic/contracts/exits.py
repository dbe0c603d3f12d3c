"""Check a function against its annotations as it returns. Its callers then trust the annotations, whatever it did.

`Terms` are the annotations on one parameter or on the result, and a `Said` is one of them. Their `stance` is the one
that says who owns the pointer. `in` and `out` both ask that what it points to be completely defined at the return.
"""

from ownership.ir.operations import Return, Store
from ownership.ir.types import Field, Type, plain_name
from ownership.spec.annotations.contracts import Contract
from ownership.spec.annotations.words import PREDICATES, Said, Terms, Word
from ownership.spec.vocabulary import RESULT, Path, Trait
from ownership.symbolic.conditions import assume, range_of
from ownership.symbolic.contracts.definition import first_undefined, parts
from ownership.symbolic.contracts.entry import undefined_globals
from ownership.symbolic.contracts.faults import blame, declaration, nullness
from ownership.symbolic.contracts.members import member_at
from ownership.symbolic.faults import Breach
from ownership.symbolic.ranges import NONZERO, ZERO, Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import RETURNED, Blank, State
from ownership.symbolic.terms import Sort, Term, Value

_OUTLIVE_THE_CALL = (Word.TEMP, Word.KEEP, Word.DEPENDENT, Word.SHARED, Word.OBSERVER, Word.EXPOSED)


def check_exit(run: Run, state: State, step: Return) -> None:
    if not step.raises:
        _check_members(run, state)
    if run.contract is None or step.raises:
        return
    _check_result(run, state, run.contract.on(RESULT))
    for position, register in enumerate(run.function.parameters):
        _check_argument(run, state, position, plain_name(register), run.contract.on(Path(position)))
    for variable, name, said in undefined_globals(run):
        _check_defined(run, state, variable, f"&{name}", run.world.program.globals[str(variable.name)], name, said)
    _conceal(run, state, run.contract)


def _check_members(run: Run, state: State) -> None:
    """Check the `notnull` members that a path has written. They may be null during a call, but not after it."""
    members = run.world.members
    for cell, value in list(state.cells.items()) if Trait.NONNULL in members.present else ():
        member = member_at(cell)
        is_nonnull = members.has(member, Trait.NONNULL)
        if member and is_nonnull and cell.sort is not Sort.LOCAL and not state.is_released(cell):
            _check_nonnull(run, state, member, value, plain_name(member.name))


def _check_nonnull(run: Run, state: State, member: Field, value: Value, label: str) -> None:
    if null := nullness(run, state, value):
        message = f"'{label}' {null[0]} at this return, but must not be"
        blame(run, state, Breach.PROMISE, message, *null[1], *run.world.members.why(member, Trait.NONNULL))


def _check_result(run: Run, state: State, terms: Terms) -> None:
    result = state.registers.get(RETURNED)
    if result is None:
        return
    if (said := terms.find(Word.NOTNULL)) and (null := nullness(run, state, result)):
        message = f"the result {null[0]}, but is {said.declared}"
        blame(run, state, Breach.PROMISE, message, *null[1], declaration("the result", said))
    if said := terms.find(Word.IN):
        _check_defined(run, state, result, "result", run.function.returns.target, None, said)
    for part in parts(run, state, result, run.function.returns.target, "result") if said else ():
        if part.member and run.world.members.has(part.member, Trait.NONNULL) and isinstance(part.value, int):
            _check_nonnull(run, state, part.member, part.value, plain_name(part.member.name))
    if said := terms.find(*PREDICATES):
        _check_predicate(run, state, result, said)


def _check_predicate(run: Run, state: State, result: Value, said: Said) -> None:
    """Check a `truenull` or `falsenull` result. One that depends on an unknown value is taken to be right."""
    if state.vague or any(assumption.subject is None or assumption.subject.atoms for assumption in state.assumptions):
        return
    argument, name = run.terms.symbol(Sort.PARAMETER, 0), plain_name(run.function.parameters[0])
    # The pairs of a result and an argument that break the annotation. `falsenull` promises nothing of a false result.
    wrong: list[tuple[Range, Range]] = (
        [(NONZERO, NONZERO), (ZERO, ZERO)] if said.word is Word.TRUENULL else [(NONZERO, ZERO)]
    )
    for answer, given in wrong:
        if range_of(state, result).is_within(answer) and range_of(state, argument).meet(given):
            message = (
                f"the result is {'false' if answer == ZERO else 'true'} though '{name}' "
                f"may be {'null' if given == ZERO else 'other than null'}, but it is {said.declared}"
            )
            blame(run, state, Breach.PROMISE, message, declaration("the result", said))


def _check_argument(run: Run, state: State, position: int, name: str, terms: Terms) -> None:
    """Check that a parameter is left defined, is not released if `keep`, and is not stored if `temp`."""
    parameter, held = run.terms.symbol(Sort.PARAMETER, position), run.function.parameter_types[position].target
    is_taken = terms.stance is not None and terms.stance.owns
    if (said := terms.find(Word.OUT, Word.IN)) and not is_taken:
        _check_defined(run, state, parameter, name, held, name, said)
    if (said := terms.find(Word.KEEP)) and state.is_released(parameter):
        message = f"'{name}' is released, but its caller may still use it: it is {said.declared}"
        blame(
            run,
            state,
            Breach.PROMISE,
            message,
            *state.typestates[parameter].birth.notes,
            declaration(f"'{name}'", said),
        )
    if (said := terms.find(Word.TEMP)) and _is_left_behind(state, parameter, bool(terms.find(Word.RETURNED))):
        stores = (step for block in run.function.blocks for step in block.operations if isinstance(step, Store))
        store = next((step for step in stores if step.source == name), None)
        message = f"'{name}' is stored where it outlives the call, but it is {said.declared}"
        blame(run, state, Breach.PROMISE, message, declaration(f"'{name}'", said), step=store)


def _is_left_behind(state: State, parameter: Term, may_be_returned: bool) -> bool:
    """Whether a parameter is stored in memory that outlives the call. An out-parameter counts as a result."""
    return range_of(state, parameter) != ZERO and any(
        isinstance(value, Term) and value.base is parameter
        for cell, value in state.cells.items()
        if cell.sort is not Sort.LOCAL and cell.base is not parameter and not state.is_released(cell)
        if not (may_be_returned and cell.sort is Sort.PARAMETER and not cell.steps)
    )


def _check_defined(
    run: Run, state: State, pointer: Value, label: str, held: Type | None, name: str | None, said: Said
) -> None:
    if missing := first_undefined(run, state, pointer, held, label):
        subject = f"'{name}'" if name else "the result"
        message = f"'{missing}' has no value at this return, but {subject} must be completely defined"
        blame(run, state, Breach.INCOMPLETE, message, declaration(subject, said))


def _conceal(run: Run, state: State, contract: Contract) -> None:
    """Keep from the model what goes against the annotations, or each caller would be blamed for it again."""
    for cell in [cell for cell, fill in state.fills.items() if fill is Blank.UNDEFINED and not cell.private]:
        state.fills[cell] = Blank.UNKNOWN
    for position, _ in contract.marked(*_OUTLIVE_THE_CALL):
        if state.is_released(parameter := run.terms.symbol(Sort.PARAMETER, position)):
            del state.typestates[parameter]
    result, terms = state.registers.get(RETURNED), contract.on(RESULT)
    if isinstance(result, Term) and terms.find(Word.IN) and state.fills.get(result) is Blank.UNDEFINED:
        state.fills[result] = Blank.UNKNOWN
    # A result that is declared as owned but is really an input must look to callers like a separate object.
    is_owned = terms.stance is not None and terms.stance.owns and not terms.stance.is_convention
    is_foreign = isinstance(result, Term) and not result.atoms and is_owned
    if result is not None and (is_foreign or (terms.find(Word.NOTNULL) and nullness(run, state, result))):
        known = NONZERO if terms.find(Word.NOTNULL) else range_of(state, result)
        state.registers[RETURNED] = result = run.unknown(RETURNED)
        assume(state, (result, known))
