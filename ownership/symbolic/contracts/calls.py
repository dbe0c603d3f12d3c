"""A call to a function with annotations: what the caller owes, and what it may then assume."""

from collections.abc import Callable

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.ir.operations import Global, Local, Method
from ownership.program.spelling import spelled_operand
from ownership.spec.annotations.words import PREDICATES, Said, Terms, Word
from ownership.spec.vocabulary import RESULT
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.calls.specified import apply_spec
from ownership.symbolic.conditions import assume, range_of
from ownership.symbolic.contracts.aliasing import check_unique
from ownership.symbolic.contracts.definition import first_undefined
from ownership.symbolic.contracts.faults import blame, declaration
from ownership.symbolic.faults import Breach
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.ranges import NONZERO, ZERO
from ownership.symbolic.rules import require
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREED, VALID, Blank, State
from ownership.symbolic.terms import Birth, Sort, Source, Term, Value, Zero


def call_with_contract(run: Run, state: State, site: Site, proceed: Callable[[], list[State]]) -> list[State]:
    """Check and apply the callee's annotations around `proceed`, which makes the call as if there were none."""
    program = run.world.program
    name = site.step.callee.name if isinstance(site.step.callee, Method) else site.callee
    site = site if name == site.callee else replace(site, callee=name)
    check_unique(run, state, site)
    if name not in program.annotated.contracts:
        return proceed()
    contract = program.contract(name)
    if not all(_require_nonnull(run, state, site, position) for position in program.nonnull(name)):
        return []
    if contract is None:
        return proceed()
    for position, said in contract.marked(Word.IN):  # `in`: what it points to must be completely defined
        _check_defined(run, state, site, position, said)
    if contract.on(RESULT).find(*PREDICATES):  # `truenull` or `falsenull`, whose outcomes the contract states
        return apply_spec(run, state, site, contract.signature)
    before = state.cells.copy()
    going = proceed()
    may_fail = any(range_of(path, _result(path, site, 1)) == ZERO for path in going)
    for path in going:
        for position, said in contract.marked(Word.ONLY, Word.KILLREF):  # it takes the object, or one reference to it
            if position < len(site.arguments) and isinstance(argument := site.arguments[position], Term):
                _give_up(run, path, site, argument, said, before)
        if site.step.result and not program.spec(name):  # a spec has said as much
            _assume_result(run, path, site, contract.on(RESULT), may_fail)
    return going


def _require_nonnull(run: Run, state: State, site: Site, position: int) -> bool:
    """Require a `nonnull` argument to be valid, unless a library is given a size of 0. False if the path ends."""
    typed = zip(site.arguments, site.declared(run), strict=True)
    sizes = (value for value, held in typed if held and held.spelling == "size_t")
    is_idle = run.world.program.written(site.callee) and any(range_of(state, size) == ZERO for size in sizes)
    if position >= len(site.arguments) or is_idle:
        return True
    return require(run, state, site.arguments[position], VALID, site.operand(position), site.title)


def _check_defined(run: Run, state: State, site: Site, position: int, said: Said) -> None:
    operand = site.operand(position)
    if operand is None:
        return
    name = spelled_operand(run.function, operand) or "argument"
    name = f"&{name.removeprefix('&')}" if isinstance(operand, (Local, Global)) else name
    held = site.step.arguments[position].type.target
    if missing := first_undefined(run, state, site.arguments[position], held, name):
        message = f"'{missing}' has no value, but '{site.title}' needs its argument completely defined"
        blame(run, state, Breach.INCOMPLETE, message, declaration("the parameter", said))
        memory.forget_reachable(run, state, site.arguments[position])  # so that the callee's use is not blamed too


def _result(state: State, site: Site, otherwise: Value) -> Value:
    return state.registers.get(site.step.result or "", otherwise)


def _give_up(run: Run, state: State, site: Site, argument: Term, said: Said, before: dict[Term, Value]) -> None:
    """Mark a taken argument as freed for the caller. Pointers to it that the callee made get a new, live symbol."""

    def is_alias(value: Value) -> bool:
        return isinstance(value, Term) and value.base is argument.base

    # Dropping one reference frees nothing while a member or a global held another before the call.
    is_shared = said.word is Word.KILLREF and any(
        is_alias(value) for cell, value in before.items() if cell.steps or not cell.private
    )
    if state.is_released(argument) or argument.steps or is_shared or state.ledger.account_of(argument):
        return
    heir = run.unknown(("heir", argument))
    assume(state, (heir, range_of(state, argument)))
    for cell, value in state.cells.items():
        if is_alias(value) and before.get(cell) is not value:
            state.cells[cell] = heir
    if site.step.result and is_alias(_result(state, site, 0)):
        state.registers[site.step.result] = heir
    memory.expose(state, [argument])
    set_typestate(run, state, argument, typestate_here(run, FREED, f"'{site.title}' takes it as {said.quoted} here"))


def _assume_result(run: Run, state: State, site: Site, terms: Terms, may_fail: bool) -> None:
    """Apply the annotations of a result. If the body shows when it is null (`may_fail`), that overrides `null`."""
    assert site.step.result
    result, nullable, undefined = _result(state, site, 0), terms.find(Word.NULL), terms.find(Word.OUT)
    said = (declaration(f"the result of '{site.title}'", word) for word in (nullable, undefined) if word)
    notes = (Note(site.step.at, f"it comes from '{site.title}'"), *said)
    birth = Birth(site.step.at, notes, site.title, nullable=bool(nullable) and not may_fail, annotated=True)
    if nullable and range_of(state, result) == ZERO:  # callers must expect it, even for want of memory
        state.registers[site.step.result] = Zero(Source.ASSIGNED, birth)
        state.assumptions = tuple(
            replace(assumption, independent=True) if assumption.at == site.step.at else assumption
            for assumption in state.assumptions
        )
        return
    if isinstance(result, Term) and (birth.nullable or (undefined and not result.private)):
        memory.expose(state, [result])
        state.registers[site.step.result] = result = run.fresh(Sort.UNKNOWN, birth, "annotated")
    if isinstance(result, Term) and undefined:
        memory.forget(run, state, result, Blank.UNDEFINED)
    if terms.find(Word.NOTNULL):
        assume(state, (result, NONZERO))
