"""A function's constraints as text, for those who want to see why it got its signature or its warnings."""

from pathlib import PurePath

from ownership.infer.function import Solved
from ownership.infer.structure.shapes import Shape
from ownership.infer.walk.ledger import Priority
from ownership.infer.walk.values import Origin
from ownership.solver.linear import Linear


def constraint_lines(solved: Solved) -> list[str]:
    """The lines of `ownership debug constraints`: the constraints, their solution, and each pointer's type.

    A negative variable is local to the function. A slot has two: an even one for whether it owns, and the next for
    whether its destroyer releases.
    """
    names = {slot.variable: name for slot, name in solved.frame.scheme.names.items()}
    slots = sorted({variable - variable % 2 for variable in solved.solution.values if variable >= 0} - names.keys())
    names |= {variable: f"slot{number}" for number, variable in enumerate(slots, 1)}
    dropped, lines = solved.remainders, []
    for index, (constraint, reason) in enumerate(solved.entries):
        at, about = reason.event.at, reason.symbol.label if reason.symbol else reason.event.subject
        lines.append(
            f"{PurePath(at.file).name}:{at.line}: {_sum(constraint.expression, names)} = 0"
            f"  [{Priority(constraint.priority).name.lower()}] {_words(reason.rule.name)}"
            + (f" of '{about}'" if about else "")
            + f" at {_words(reason.event.verb.name)}"
            + ("  DROPPED" if index in dropped else "")
        )
    values = solved.solution.values
    if values:
        assignments = (f"{_name(variable, names)} = {values[variable]}" for variable in sorted(values))
        lines.append("solution: " + ", ".join(assignments))
    variables = {name: symbol for name, symbol in solved.frame.seen.uses.variables.items() if name and symbol.pointer}
    for name, symbol in variables.items():
        lines.append(f"type of '{name}': {_pointer(solved, symbol.origin is Origin.ALLOCATED, symbol.shape, ())}")
    return lines


def _pointer(solved: Solved, owns: bool, shape: Shape, within: tuple[Shape, ...]) -> str:
    """A pointer's type in the solution, with the containers behind it. Anything else is `void`."""
    shape, frame = shape.find(), solved.frame
    pointee = "void"
    for kind in shape.views.keys() & frame.program.specs.containers.keys() if shape not in within else ():
        slots = shape.views[kind]
        owning = [(frame.owns(slot).value(solved.solution.values) > 0, slot) for slot in slots]
        elements = (_pointer(solved, is_owning, slot.target, (*within, shape)) for is_owning, slot in owning)
        pointee = f"{kind}<{', '.join(elements)}>"
    return f"{'own' if owns else 'ref'} {pointee} *"


def _words(name: str) -> str:
    return name.lower().replace("_", " ")


def _name(variable: int, names: dict[int, str]) -> str:
    """A variable as it is listed: `v1` for a local one, `own(T)` for a slot's, `destroys(T)` for its destroyer's."""
    if variable < 0:
        return f"v{-variable}"
    slot = variable - variable % 2
    return f"{'destroys' if variable % 2 else 'own'}({names[slot]})"


def _sum(expression: Linear, names: dict[int, str]) -> str:
    parts = [str(expression.constant)] if expression.constant else []
    for variable, factor in expression.terms:
        parts.append(
            f"{'-' if factor < 0 else '+'} {f'{abs(factor)} ' if abs(factor) > 1 else ''}{_name(variable, names)}"
        )
    return " ".join(parts).removeprefix("+ ")
