"""Clauses, guards, effects and paths to text."""

from collections.abc import Sequence
from dataclasses import dataclass

from ownership.ir.types import Field
from ownership.spec.names import quote
from ownership.spec.vocabulary import (
    RETURN,
    STATIC,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Freed,
    Give,
    Loan,
    New,
    Overwrite,
    Owns,
    Path,
    SameOwnership,
    SameType,
    Set,
    Share,
    Signature,
    State,
    Step,
    Take,
    Test,
)
from ownership.spec.write_types import TypeWriter, format_mode, qualified, variable_name

_NOT_PARAMETERS = frozenset({"return", "own", "ref", "unknown", "NULL", "is", "if"})

_Steps = tuple[Field | Step | int, ...]


@dataclass(frozen=True)
class BehaviourWriter:
    types: TypeWriter
    parameters: Sequence[str]

    def clause(self, clause: Clause) -> str:
        variable = variable_name(clause.variable)
        match clause:
            case Owns():
                return f"{'own' if clause.owns else 'ref'}_type({variable})"
            case Freed():
                return f"freed({variable}, {quote(clause.family)})"
            case SameOwnership():
                return f"same_ownership({variable}, {variable_name(clause.other)})"
            case SameType():
                return f"{variable} == {self.types.declaration(clause.type)}"
            case Destroyer():
                return f"destroyer({variable}, {self._by(clause.by)})"

    def test(self, test: Test) -> str:
        mask = f" & {test.mask}" if test.mask else ""
        return f"{self.source(test.left)}{mask} {test.comparison} {self.source(test.right)}"

    def state(self, state: State) -> str:
        return f"{self.source(state.path)} is {' | '.join(map(quote, state.names))}"

    def requirement(self, requirement: Test | State) -> str:
        return self.test(requirement) if isinstance(requirement, Test) else self.state(requirement)

    def effect(self, effect: Effect) -> str:
        match effect:
            case Take():
                verb = ("may_" if effect.maybe and not effect.when else "") + ("free" if effect.shallow else "take")
                when = self._condition(effect.when)
                return f"{qualified(verb, effect.share, effect.family)} {self.source(effect.path)}{when}"
            case Give():
                verb = "detach" if effect.unless_owned else "give"
                return f"{qualified(verb, effect.share, effect.family)} {self.source(effect.path)}"
            case Set():
                return f"{self.source(effect.target)} = {self.source(effect.source)}"
            case Escape():
                return f"escape {self.source(effect.path)}"
            case Overwrite():
                origin = f" from {self.source(effect.source)}" if effect.source else ""
                return f"overwrite {self.source(effect.target)}{origin}"
            case Elements():
                by = "" if effect.by is True else f" by {self._by(effect.by)}"
                return f"{qualified(effect.action.value, effect.variable, None)} {self.source(effect.path)}{by}"

    def loan(self, loan: Loan) -> str:
        verb = f"borrow {self.source(loan.path)} from" if loan.path else "invalidate"
        return f"{verb} {self.source(loan.lender)}{self._condition(loan.when)}"

    def _condition(self, tests: tuple[Test, ...]) -> str:
        return f" if ({' && '.join(map(self.test, tests))})" if tests else ""

    def _by(self, by: Share | Path) -> str:
        if isinstance(by, Path):
            return self.source(by)
        if isinstance(by, str) and by not in self.parameters and by not in _NOT_PARAMETERS:
            return variable_name(by)
        return format_mode(New(by))

    def source(self, source: int | Path | New) -> str:
        if isinstance(source, Path) and source.root == STATIC:
            return _value("", source.steps).replace("->", "", 1)
        if isinstance(source, Path):
            return _value(self._root(source.root), source.steps)
        return format_mode(source) if isinstance(source, New) else str(int(source))

    def _root(self, root: int) -> str:
        if root == RETURN:
            return "return"
        name = self.parameters[root]
        return quote(name, _NOT_PARAMETERS) if name else f"#{root + 1}"


def spelled_requirement(signature: Signature, test: Test) -> str:
    def spelled(side: int | Path) -> str:
        if isinstance(side, int):
            return str(side)
        return _value(signature.parameters[side.root].name or f"#{side.root + 1}", side.steps)

    return f"{spelled(test.left)} {test.comparison} {spelled(test.right)}"


def _value(root: str, steps: _Steps) -> str:
    if not steps:
        return root
    return _place(root, steps[:-1]) if steps[-1] is Step.LOAD else f"&{_place(root, steps)}"


def _place(root: str, address: _Steps) -> str:
    """The C lvalue at this address."""
    if not address or address[-1] is Step.LOAD:
        return f"*{_value(root, address)}"
    base, last = address[:-1], address[-1]
    if not isinstance(last, Field):
        return f"{_operand(_value(root, base))}[{'' if last is Step.INSIDE else last}]"
    name = quote(last.name, reserved=[last.name] if "::" in last.name else ())  # or it would read as a record's
    member = f"{quote(last.record)}::{name}" if last.record else name
    if base and base[-1] is not Step.LOAD:
        return f"{_place(root, base)}.{member}"
    return f"{_operand(_value(root, base))}->{member}"


def _operand(expression: str) -> str:
    """Postfix operators bind more tightly than `*` and `&`."""
    return f"({expression})" if expression.startswith(("*", "&")) else expression
