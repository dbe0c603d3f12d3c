"""A call on one path."""

from msgspec import Struct

from ownership.findings.warning import Note
from ownership.ir.operations import Call, Operand
from ownership.ir.types import Type, plain_name
from ownership.symbolic.run import Run
from ownership.symbolic.state import Assumption, State
from ownership.symbolic.terms import Sort, Term, Value, is_free


def _is_from_memory(value: Value) -> bool:
    if not isinstance(value, Term) or value.sort not in (Sort.INITIAL, Sort.UNKNOWN, Sort.COMPUTED):
        return False
    address = value.parts[0] if value.sort is Sort.INITIAL else None
    return not (isinstance(address, Term) and address.sort is Sort.GLOBAL and not address.steps)  # such as a stream


class Site(Struct, frozen=True):
    step: Call
    callee: str  # empty if it is not known
    arguments: list[Value]
    into: Value | None = None
    nullable_object: bool = False  # the call does nothing if its first argument is null

    @property
    def title(self) -> str:
        return plain_name(self.callee)

    @property
    def is_free(self) -> bool:
        """Whether a library's answer owes nothing to the program's own data structures."""
        return all(is_free(each) or not _is_from_memory(each) for each in self.arguments)

    def operand(self, position: int) -> Operand | None:
        return self.step.arguments[position].value if 0 <= position < len(self.step.arguments) else None

    def declared(self, run: Run) -> list[Type | None]:
        """The parameter that each argument is for. None for one of `...`."""
        declaration = run.world.program.declarations.get(self.callee)
        if declaration is None:
            return [each.type for each in self.step.arguments]
        parameters = declaration.parameters
        return [parameters[number] if number < len(parameters) else None for number in range(len(self.arguments))]

    def finish(self, state: State, result: Value, raises: bool = False) -> None:
        if self.step.result:
            state.registers[self.step.result] = result
        if self.step.raised:
            state.registers[self.step.raised] = int(raises)


def record_outcome(
    run: Run, state: State, number: int, words: str, inner: tuple[Assumption, ...], subject: Term | None, free: bool
) -> int:
    """Record that a call, which could end in several ways, ended in this one. Gives its edge."""
    edge, at = run.edge((id(run.step), number)), run.step.at
    run.calls |= edge
    state.edges |= edge
    notes = (Note(at, words),) if words else ()
    state.assumptions += (Assumption(edge, at, run.function, subject, notes=notes, inner=inner, free=free),)
    return edge
