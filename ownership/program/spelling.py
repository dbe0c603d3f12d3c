"""Tests, steps and values, put back into the programmer's words."""

from contextlib import suppress

from ownership.findings.warning import Note
from ownership.ir.operations import (
    NEGATED,
    Assign,
    Branch,
    Call,
    Compute,
    FunctionAddress,
    Global,
    Load,
    Local,
    Member,
    Method,
    Offset,
    Operand,
    Operation,
    Store,
    Terminator,
    result_of,
    successors_of,
)
from ownership.ir.types import SIZE, plain_name
from ownership.ir.units import Function

_DEEPEST = 8
_POINTERS: dict[tuple[str, int | None], str] = {("==", 0): "null", ("!=", 0): "a pointer that is not null"}
_NUMBERS: dict[tuple[str, int | None], str] = {
    ("<", 0): "a negative number",
    (">", 0): "a positive number",
    ("!=", 0): "nonzero",
    ("==", None): "{}",
    ("!=", None): "other than {}",
    ("<", None): "less than {}",
    (">", None): "more than {}",
    ("<=", None): "at most {}",
    (">=", None): "at least {}",
}


class _Unspeakable(Exception):
    """The source has no name for a value."""


def spelled_test(function: Function, block: int, holds: bool) -> Note | None:
    test = function.blocks[block].terminator
    if not isinstance(test, Branch):
        return None
    comparison = test.comparison if holds else NEGATED[test.comparison]
    speller = _Speller(function)
    calls = (each for each in function.blocks[block].operations if isinstance(each, Call))
    try:
        if thrower := next((each for each in calls if each.raised and each.raised == test.left), None):
            return Note(test.at, f"when '{speller.value(thrower.callee)}' throws") if comparison == "!=" else None
        left, right = speller.value(test.left), speller.value(test.right)
    except _Unspeakable:
        return None
    if test.right == 0 and comparison in ("==", "!=") and speller.is_pointer(test.left):
        return Note(test.at, spelled_nullness(left, is_null=comparison == "=="))
    return Note(test.at, f"when '{left} {comparison} {right}'")


def spelled_outcome(function: Function, block: int, holds: bool) -> str:
    """What a callee did, if that is what a test asks, as in "'open' returns a negative number"."""
    test, speller = function.blocks[block].terminator, _Speller(function)
    if not (
        isinstance(test, Branch) and isinstance(test.right, int) and (call := _call_behind(function, block, test.left))
    ):
        return ""
    try:
        callee = speller.value(call.callee)
    except _Unspeakable:
        return ""
    comparison, limit = test.comparison if holds else NEGATED[test.comparison], test.right
    if test.left == call.raised:
        return f"'{callee}' throws" if comparison == "!=" else ""
    words = _POINTERS if call.returns.target else _NUMBERS
    said = words.get((comparison, limit)) or words.get((comparison, None), "").format(limit)
    return f"'{callee}' returns {said}" if said else ""


def _call_behind(function: Function, block: int, operand: Operand) -> Call | None:
    """The call that gave a register its value. The search goes back through blocks that have one predecessor."""
    for _ in range(_DEEPEST):
        for step in reversed(function.blocks[block].operations):
            if isinstance(step, Call) and operand in (step.result, step.raised):
                return step
            if result_of(step) == operand:
                if not isinstance(step, Assign):
                    return None
                operand = step.source
        earlier = [number for number, each in enumerate(function.blocks) if block in successors_of(each.terminator)]
        if len(earlier) != 1:
            break
        [block] = earlier
    return None


def spelled_nullness(pointer: str, is_null: bool) -> str:
    return f"when '{pointer}' is {'null' if is_null else 'not null'}"


def spelled_operand(function: Function, operand: Operand) -> str | None:
    """A value. The address of a member or of an element is named by the pointer that it goes through."""
    speller = _Speller(function)
    with suppress(_Unspeakable):
        operand = speller.pointer_behind(operand)
        if isinstance(operand, (Local, Global)):
            return _named(operand.name)
        return None if isinstance(operand, int) else speller.value(operand)
    return None


def spelled_step(function: Function, step: Operation | Terminator) -> str:
    speller = _Speller(function)
    with suppress(_Unspeakable):
        match step:
            case Store():
                return f"{speller.place(step.address)} ="
            case Load():
                return speller.place(step.address)
            case Call():
                assigned = f"{plain_name(step.result)} = " if step.result and not step.result.startswith("%") else ""
                return f"{assigned}{speller.value(step.callee)}()"
            case Assign():
                return f"{_named(step.result)} ="
            case Member():
                return f"&{speller.place(step.result)}"
    return type(step).__name__.lower()


class _Speller:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._made: dict[Operand, Operation | None] = {}  # the temporaries that are assigned once
        for operation in (each for block in function.blocks for each in block.operations):
            if (result := result_of(operation)) and result.startswith("%"):
                self._made[result] = None if result in self._made else operation

    def pointer_behind(self, operand: Operand) -> Operand:
        while isinstance(made := self._made.get(operand), Member | Offset):
            operand = made.base
        return operand

    def is_pointer(self, operand: Operand) -> bool:
        match self._made.get(operand):
            case Load() as load:
                return load.pointer
            case Call() as call:
                return call.returns.target is not None
        held = self._function.variables.get(operand) if isinstance(operand, str) else None
        return held is not None and held.target is not None

    def value(self, operand: Operand, depth: int = 0) -> str:
        if isinstance(operand, int):
            return str(operand)
        if isinstance(operand, (FunctionAddress, Method)):
            return plain_name(operand.name)
        if isinstance(operand, str) and not operand.startswith("%"):
            return _named(operand)
        match self._made.get(operand) if depth < _DEEPEST else None:
            case Assign(source=source):
                return self.value(source, depth + 1)
            case Load(address=address):
                return self.place(address, depth + 1)
            case Call() as call:
                return f"{self.value(call.callee, depth + 1)}({'...' * bool(call.arguments)})"
            case Compute(operator=operator, operands=(left, right)) if operator != "?":
                sign = "-" if operator == "distance" else operator
                return f"({self.value(left, depth + 1)} {sign} {self.value(right, depth + 1)})"
            case Compute(operator="-" | "~" as operator, operands=(only,)):
                return operator + self.value(only, depth + 1)
            case Offset(base=base, index=index):
                return f"({self.value(base, depth + 1)} + {self.value(index, depth + 1)})"
        raise _Unspeakable

    def place(self, address: Operand, depth: int = 0) -> str:
        if isinstance(address, (Local, Global)):
            return _named(address.name)
        match self._made.get(address):
            case Member(base=base, field=field):
                whole = isinstance(base, (Local, Global)) or isinstance(self._made.get(base), Member | Offset)
                holder = self.place(base, depth + 1) if whole else self.value(base, depth + 1)
                holder = f"({holder})" if holder.startswith("*") else holder
                name = "size()" if field.name == SIZE else field.name
                return holder if name.startswith("$") else f"{holder}{'.' if whole else '->'}{name}"
            case Offset(base=base, index=index):
                whole = isinstance(base, (Local, Global)) or isinstance(self._made.get(base), Member)
                holder = self.place(base, depth + 1) if whole else self.value(base, depth + 1)
                return f"{holder}[{self.value(index, depth + 1)}]"
        return f"*{self.value(address, depth + 1)}"


def _named(name: str) -> str:
    if name.startswith(("%", "$", "__")):
        raise _Unspeakable
    return plain_name(name)
