"""Lower a drafted model to IR, in the place of a call. It knows only the statements that drafts are written in."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple, cast

from msgspec.structs import replace

from ownership.ir.models import Code, Routine
from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Change,
    Comparison,
    Compute,
    End,
    Items,
    Jump,
    Load,
    Local,
    Member,
    Offset,
    Operand,
    Operation,
    Store,
    Terminator,
)
from ownership.ir.types import ITEMS, SIZE, Field, Location, Type, TypeKind, plain_name
from ownership.ir.units import Block, Function


class Term(NamedTuple):
    """A value, or with `is_place` the address of one."""

    operand: Operand
    is_pointer: bool = True
    is_place: bool = False


class Builder:
    """Appends operations and blocks to a function."""

    def __init__(self, function: Function) -> None:
        self.function, self.block = function, function.blocks[0]
        self.at = function.at
        self._numbers = count(1 + sum(len(block.operations) for block in function.blocks))

    def emit(self, operation: Operation) -> None:
        self.block.operations.append(operation)

    def register(self) -> str:
        return f"%m{len(self.function.blocks)}.{next(self._numbers)}"

    def value(self, kind: Callable[..., Operation], *operands: object) -> str:
        """Emit an operation of this kind, and return the register of its result."""
        self.emit(kind(self.at, result := self.register(), *operands))
        return result

    def unknown(self) -> str:
        return self.value(Compute, "?", ())

    def new_block(self) -> int:
        self.function.blocks.append(Block([], Jump(self.at, ())))
        return len(self.function.blocks) - 1

    def leave(self, terminator: Terminator, onward: int) -> None:
        """End the current block, and go on in block `onward`."""
        self.block.terminator, self.block = terminator, self.function.blocks[onward]

    def jump(self, target: int, onward: int | None = None) -> None:
        self.leave(Jump(self.at, (target,)), target if onward is None else onward)

    def branch(self, left: Operand, comparison: Comparison, right: Operand) -> int:
        """Go on where the comparison holds, and return the block in which it does not."""
        then, otherwise = self.new_block(), self.new_block()
        # The replay is told of tests by their places, so this one must not be taken for one of the program's.
        self.leave(Branch(Location(self.at.file, self.at.line, 0), left, comparison, right, then, otherwise), then)
        return otherwise

    def truth(self, left: Operand, comparison: Comparison, right: Operand, into: str | None = None) -> str:
        result, otherwise, after = into or self.register(), self.branch(left, comparison, right), self.new_block()
        self.emit(Assign(self.at, result, 1))
        self.jump(after, otherwise)
        self.emit(Assign(self.at, result, 0))
        self.jump(after)
        return result


class Activation(NamedTuple):
    """One use of a model."""

    out: Builder
    record: str  # the base that the container has been given for its elements
    element: Type
    names: dict[str, Term]  # with `this`
    result: str | None
    method: str = ""
    raised: str | None = None  # the register that says whether the call threw
    by_reference: bool = False  # the result is the address of what the model returns
    releases: Sequence[Call] = ()  # how the real method releases an element, which is their first argument

    def run(self, routine: Routine) -> None:
        end = self.out.new_block()
        if self.raised:
            self.out.emit(Assign(self.out.at, self.raised, 0))
        self._execute(Code("block", "", routine.body), end)
        if self.result:
            self.out.emit(Compute(self.out.at, self.result, "?", ()))
        self.out.jump(end)

    def _execute(self, code: Code, end: int) -> None:
        out = self.out
        match code.form, code.parts:
            case "block", statements:
                for statement in statements:
                    self._execute(statement, end)
            case "assign", (target, source):
                value = self._value(source)
                out.emit(Store(out.at, self._term(target).operand, value, True))
            case "local", (initial,):
                self.names[code.word] = Term(out.value(Assign, self._value(initial)))
            case "result", (given,):
                if self.result:
                    value = self._term(given).operand if self.by_reference else self._value(given)
                    out.emit(Assign(out.at, self.result, value))
                out.jump(end, out.new_block())
            case "choice", (test, body):
                if test.form == "call" and not self.result:  # `is_used()`
                    return
                sides = test.parts if test.form == "compare" else (test, Code("number", "0"))
                comparison = cast("Comparison", test.word if test.form == "compare" else "!=")
                otherwise = out.branch(self._value(sides[0]), comparison, self._value(sides[1]))
                self._execute(body, end)
                out.jump(otherwise)
            case "loop", (first, last, body):
                stop, position, head = self._value(last), out.value(Assign, self._value(first)), out.new_block()
                out.jump(head)
                after = out.branch(position, "!=", stop)
                self.names[code.word] = Term(position, is_place=True)
                self._execute(body, end)
                out.emit(Assign(out.at, position, out.value(Offset, position, 1)))
                out.jump(head, after)
            case "throws", _:
                if self.raised:
                    out.emit(Compute(out.at, self.raised, "?", ()))
                    otherwise = out.branch(self.raised, "!=", 0)
                    out.jump(end, otherwise)
            case "evaluate", (value,):
                self._term(value)
            case _, (element,):
                self._release(self._value(element))

    def _release(self, element: Operand) -> None:
        for call in self.releases:
            others = (replace(each, value=self.out.unknown()) for each in call.arguments[1:])
            arguments = (replace(call.arguments[0], value=element), *others)
            self.out.emit(Call(self.out.at, None, call.callee, arguments, call.returns))

    def _value(self, code: Code) -> Operand:
        term = self._term(code)
        return self.out.value(Load, term.operand, term.is_pointer) if term.is_place else term.operand

    def _term(self, code: Code) -> Term:
        out = self.out
        match code.form, code.parts:
            case "name", _:
                return self.names[code.word]
            case "number", _:
                return Term(int(code.word), False)
            case "follow", (pointer,):
                return Term(self._value(pointer), is_place=True)
            case "point_to", (place,):
                return Term(self._term(place).operand)
            case "subscript", (_, index):
                return Term(out.value(Offset, self._member(ITEMS), self._value(index)), is_place=True)
            case "arithmetic", (position, step):
                return Term(out.value(Offset, self._value(position), int(code.word + step.word)))
            case "compare", (left, right):
                return Term(out.truth(self._value(left), cast("Comparison", code.word), self._value(right)), False)
            case "call", (callee, *arguments):
                return self._call(callee, arguments)
        return Term(out.unknown(), False)

    def _call(self, callee: Code, arguments: list[Code]) -> Term:
        out = self.out
        match callee.word, arguments:
            case "is_used", _:
                return Term(1, False)
            case "size", _:
                return Term(self._size(), False)
            case "end", _:
                return Term(out.value(Offset, self._member(ITEMS), self._size()))
            case "copy" | "move", (source,):
                self._take(Change(callee.word), self._term(source.parts[0]).operand)
            case "swap", (other,):
                self._swap(self._term(other.parts[0]).operand)
            case _ if callee.form == "select" or callee.word == "identify":
                self._operate(callee.word, list(map(self._value, arguments)))
            case _, (element,):
                self._release(self._value(element))
        return Term(0, False)

    def _operate(self, word: str, values: list[Operand]) -> None:
        out = self.out
        match word, values:
            case "add" | "append", (value,):
                made = out.value(Items, Change.RESERVE, self._member(ITEMS), self.element, (), self.method)
                out.emit(Store(out.at, made, value, True))
                self._change(Change.ADD, self._member(ITEMS), made, last=word == "append")
                self._resize(by=1)
            case "identify", (position, value):
                self._change(Change.IDENTIFY, position, value)
            case "detach", (value,):
                position = out.value(Offset, self._member(ITEMS), out.unknown())
                self._operate("identify", [position, value])
                self._operate("remove", [position])
            case "remove" | "dispose", (position,):
                self._change(Change.REMOVE, position, disposes=word == "dispose")
                self._resize(by=-1)
            case "clear" | "dispose", _:
                self._change(Change.CLEAR, self._member(ITEMS), disposes=word == "dispose")
                self.set_size(0)
            case "resize", (size, *filler):
                self._change(Change.RESIZE, self._member(ITEMS), size)
                if filler not in ([], [0]):
                    self._operate("append", filler)
                self.set_size(size)
            case "truncate", _:
                self._change(Change.TRUNCATE, self._member(ITEMS), *values)
                self.set_size(out.unknown())
            case "adopt", (flag,):
                self._change(Change.ADOPT, self._member(ITEMS), flag)

    def _take(self, how: Change, source: Operand, target: Operand | None = None) -> None:
        self._change(how, self._member(ITEMS, target), self._member(ITEMS, source))
        self.set_size(self.out.value(Compute, "+", (self._size(target), self._size(source))), target)
        if how is Change.MOVE:
            self.set_size(0, source)

    def _swap(self, other: Operand) -> None:
        spare, this = Local(self.out.register()), self.names["this"].operand
        self.out.function.variables[spare.name] = Type(TypeKind.RECORD, plain_name(self.record), record=self.record)
        self.set_size(0, spare)
        for source, target in ((this, spare), (other, this), (spare, other)):
            self._take(Change.MOVE, source, target)
        self.out.emit(End(self.out.at, (spare.name,)))

    def _change(
        self, how: Change, items: Operand, *operands: Operand, last: bool = False, disposes: bool = False
    ) -> None:
        self.out.emit(
            Items(self.out.at, None, how, items, self.element, operands, self.method, last=last, disposes=disposes)
        )

    def _member(self, name: str, container: Operand | None = None) -> str:
        base = self.names["this"].operand if container is None else container
        return self.out.value(Member, base, Field(self.record, name))

    def _size(self, container: Operand | None = None) -> str:
        return self.out.value(Load, self._member(SIZE, container), False)

    def _resize(self, by: int) -> None:
        self.set_size(self.out.value(Compute, "+", (self._size(), by)))

    def set_size(self, size: Operand, container: Operand | None = None) -> None:
        self.out.emit(Store(self.out.at, self._member(SIZE, container), size, False))
