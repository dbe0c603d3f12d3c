"""What a function may assume as it begins."""

from collections.abc import Iterator

from ownership.ir.types import plain_name
from ownership.ir.units import RESULT
from ownership.spec.annotations.words import Said, Word
from ownership.spec.vocabulary import Path
from ownership.symbolic.conditions import assume
from ownership.symbolic.contracts.faults import declaration
from ownership.symbolic.ranges import NATURAL
from ownership.symbolic.run import Run
from ownership.symbolic.state import VALID, Blank, State
from ownership.symbolic.terms import RESULT_POSITION, Birth, Sort, Term


def entry_state(run: Run) -> State:
    """The path with which a function begins, if nothing is known of its caller."""
    state = State(registers={RESULT: run.terms.symbol(Sort.PARAMETER, RESULT_POSITION)})
    for position, name in enumerate(run.function.parameters):
        state.registers[name] = run.terms.symbol(Sort.PARAMETER, position)
    if plain_name(run.function.name) == "main" and run.function.parameters:  # the language promises this of `argc`
        assume(state, (state.registers[run.function.parameters[0]], NATURAL))
    _assume_annotations(run, state)
    return state


def _assume_annotations(run: Run, state: State) -> None:
    """Assume that a `null` parameter may be null, a `notnull` one is not, and an `out` one points to no value."""
    contract = run.contract
    if contract is None:
        return
    for position, register in enumerate(run.function.parameters):
        terms, name, parameter = contract.on(Path(position)), plain_name(register), state.registers[register]
        assert isinstance(parameter, Term)
        notes = tuple(declaration(f"'{name}'", said) for said in terms.said if said.word in (Word.NULL, Word.OUT))
        if notes:
            nullable = bool(terms.find(Word.NULL))
            parameter.birth = Birth((run.function.name, name), notes, name, nullable=nullable, annotated=True)
        if terms.find(Word.NOTNULL):
            state.used.add((parameter, VALID))  # as if it had been dereferenced already
        if terms.find(Word.OUT):
            state.fills[parameter] = Blank.UNDEFINED
    for variable, name, said in undefined_globals(run):
        variable.birth = Birth((run.function.name, name), (declaration(f"'{name}'", said),), name, annotated=True)
        state.fills[variable] = Blank.UNDEFINED


def undefined_globals(run: Run) -> Iterator[tuple[Term, str, Said]]:
    """The globals that are annotated as having no value on entry: the address, name and annotation of each."""
    for linked, said in run.world.program.undefined_globals(run.function).items():
        yield run.terms.symbol(Sort.GLOBAL, linked), plain_name(linked), said
