"""Decide a condition, by Z3."""

import operator
import re
from collections.abc import Callable
from enum import Enum
from typing import Any

from ownership.isolation.calls import isolated
from ownership.solver.formulas import CHOICE, FLAG, RELATIONS, VARIABLE, Condition, Term, terms_in

MOST_EFFORT = 2_000_000
"""In Z3's own units of work. Unlike a timeout, that gives the same answer on every machine."""

_MEANINGS: dict[str, Callable[..., int]] = {
    "and": lambda one, other: one and other,
    "or": lambda one, other: one or other,
    "not": operator.not_,
    "=": operator.eq,
    "<": operator.lt,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "mod": operator.mod,
    CHOICE: lambda test, then, otherwise: then if test else otherwise,
}
_DEFINITION = re.compile(r"\(define-fun (\w+) \(\) \w+\s+\(?(-?)\s*(\w+)")
_TRUTHS = {"false": 0, "true": 1}


class Failure(Enum):
    IMPOSSIBLE = "impossible"
    UNDECIDED = "undecided"


class Witness:
    """Values for which a condition holds. A variable that it does not mention is as near to 1 as it may be."""

    def __init__(self, values: dict[Term, int]) -> None:
        self._values = values

    def holds(self, condition: Condition) -> bool:
        if isinstance(condition, bool):
            return condition
        for term in terms_in([condition], known=self._values):
            self._values[term] = self._value(term)
        return bool(self._values[condition])

    def _value(self, term: Term) -> int:
        operands: list[Any] = [self._values[each] if isinstance(each, Term) else each for each in term.operands]
        if term.operator == VARIABLE:
            low, high = (1 if bound is None else bound for bound in operands)
            return int(low if low > 1 else min(high, 1))
        return term.operator == FLAG or _MEANINGS[term.operator](*operands)


def satisfy(condition: Condition) -> Witness | Failure:
    """Raises `WorkerError` if Z3 crashes or hangs."""
    return _solve(condition, reads_values=True)


def is_impossible(condition: Condition) -> bool:
    """Likewise."""
    return _solve(condition, reads_values=False) is Failure.IMPOSSIBLE


def _solve(condition: Condition, reads_values: bool) -> Witness | Failure:
    if isinstance(condition, bool):
        return Witness({}) if condition else Failure.IMPOSSIBLE
    if (guess := Witness({})).holds(condition):
        return guess
    terms = list(terms_in([condition]))
    script = "\n".join([*map(_declared, terms), f"(assert {_name(condition)})"])
    named = {_name(term): term for term in terms if reads_values and term.operator in (VARIABLE, FLAG)}
    answer = isolated(_ask_z3, (script, set(named), MOST_EFFORT))
    return answer if isinstance(answer, Failure) else Witness({named[name]: value for name, value in answer.items()})


def _ask_z3(question: tuple[str, set[str], int]) -> dict[str, int] | Failure:
    import z3  # slow to import, and only a worker needs it

    script, wanted, effort = question
    solver = z3.SimpleSolver(z3.Context())
    solver.set("rlimit", effort)
    solver.from_string(script)
    answer = solver.check()
    if answer != z3.sat:
        return Failure.IMPOSSIBLE if answer == z3.unsat else Failure.UNDECIDED
    values = _DEFINITION.findall(solver.model().sexpr()) if wanted else []  # text is far faster to read, too
    return {
        name: _TRUTHS[word] if word in _TRUTHS else int(sign + word) for name, sign, word in values if name in wanted
    }


def _declared(term: Term) -> str:
    """In SMT-LIB, which Z3 reads far faster than its Python interface builds terms."""
    name = f"t{term.number}"
    text = f"(declare-const {name} {'Bool' if term.operator in RELATIONS else 'Int'})"
    if term.operator not in (VARIABLE, FLAG):
        return f"{text}(assert (= {name} ({term.operator} {' '.join(map(_name, term.operands))})))"
    for relation, bound in zip((">=", "<="), term.operands, strict=False):
        if bound is not None:
            text += f"(assert ({relation} {name} {_name(bound)}))"
    return text


def _name(operand: Term | int | None) -> str:
    if isinstance(operand, Term):
        return f"t{operand.number}"
    return f"(- {-operand})" if operand and operand < 0 else str(operand)
