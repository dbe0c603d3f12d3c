"""A call as one path sees it, with its arguments evaluated."""

from msgspec import Struct

from ownership.findings.warning import Note
from ownership.ir.operations import Call, Operand
from ownership.ir.types import Type, plain_name
from ownership.symbolic.run import Run
from ownership.symbolic.state import Assumption, State
from ownership.symbolic.terms import Sort, Term, Value, is_independent


def _is_from_memory(value: Value) -> bool:
    """Whether a value may come from the program's data structures. A plain global, such as `stderr`, does not."""
    if not isinstance(value, Term) or value.sort not in (Sort.INITIAL, Sort.UNKNOWN, Sort.COMPUTED):
        return False
    address = value.parts[0] if value.sort is Sort.INITIAL else None
    return not (isinstance(address, Term) and address.sort is Sort.GLOBAL and not address.steps)


class Site(Struct, frozen=True):
    step: Call
    callee: str  # empty if it is not known
    arguments: list[Value]
    into: Value | None = None  # where a record is returned to
    nullable_object: bool = False  # the call does nothing if its first argument is null

    @property
    def title(self) -> str:
        return plain_name(self.callee)

    @property
    def is_independent(self) -> bool:
        """Whether no argument comes from the program's data structures, so that no invariant constrains the result."""
        return all(is_independent(argument) or not _is_from_memory(argument) for argument in self.arguments)

    def operand(self, position: int) -> Operand | None:
        return self.step.arguments[position].value if 0 <= position < len(self.step.arguments) else None

    def declared(self, run: Run) -> list[Type | None]:
        """The declared type of the parameter for each argument, or None for an argument that matches `...`."""
        declaration = run.world.program.declarations.get(self.callee)
        if declaration is None:
            return [argument.type for argument in self.step.arguments]
        parameters = declaration.parameters
        return [parameters[number] if number < len(parameters) else None for number in range(len(self.arguments))]

    def finish(self, state: State, result: Value, raises: bool = False) -> None:
        """Set the call's result, and the register that says whether it threw."""
        if self.step.result:
            state.registers[self.step.result] = result
        if self.step.raised:
            state.registers[self.step.raised] = int(raises)


def record_outcome(
    run: Run, state: State, number: int, text: str, inner: tuple[Assumption, ...], term: Term | None, independent: bool
) -> int:
    """Record that a path took outcome `number` of a call that has several, and return the edge. `term` decided it."""
    edge, at = run.edge((id(run.step), number)), run.step.at
    run.call_edges |= edge
    state.edges |= edge
    notes = (Note(at, text),) if text else ()
    assumption = Assumption(edge, at, run.function, term, notes=notes, inner=inner, independent=independent)
    state.assumptions += (assumption,)
    return edge
