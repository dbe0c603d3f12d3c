"""Keep the virtual calls on one object to one class, along each path of a search."""

from collections import defaultdict

from ownership.ir.units import Function
from ownership.program.hierarchy import class_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term, Value


class Receivers:
    """An object that a method has been entered on is of that method's class, or of one derived from it."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._classes: dict[Term, dict[str, int]] = defaultdict(dict)  # each with the edge of the paths that know it

    def note(self, state: State, function: Function) -> None:
        """A path has entered a function, whose first parameter may be `this`."""
        receiver = state.registers.get(function.parameters[0]) if function.parameters else None
        if isinstance(receiver, Term) and function.parameter_types[0].reference and (record := class_of(function)):
            self._classes[receiver][record] = edge = self._run.edge((receiver, record))
            state.edges |= edge

    def possible(self, state: State, receiver: Value, overriders: list[str]) -> list[str]:
        """Those of a virtual call's targets that agree with what a path knows of the object's class."""
        program, known = self._run.world.program, self._classes.get(receiver) if isinstance(receiver, Term) else None
        for record, edge in (known or {}).items():
            if state.edges & edge:
                inherited = program.hierarchy.overrider_in(record, overriders)
                fitting = [name for name in overriders if name == inherited or self._is_derived(name, record)]
                overriders = fitting or overriders
        return overriders

    def _is_derived(self, method: str, record: str) -> bool:
        """Whether a method is of this class, or of one derived from it."""
        program = self._run.world.program
        return method in program.functions and record in program.layout.lineage(class_of(program.functions[method]))
