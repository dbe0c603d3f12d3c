"""Blocks under construction."""

from collections import Counter
from collections.abc import Callable

from ownership.ir.jump_threading import thread_jumps
from ownership.ir.operations import (
    Access,
    Assign,
    Compute,
    Jump,
    Load,
    Member,
    Offset,
    Opaque,
    Operand,
    Operation,
    Remark,
    Terminator,
    successors_of,
)
from ownership.ir.simplify import simplify
from ownership.ir.types import Field, Location
from ownership.ir.units import Block


class Builder:
    """There is always a current block. After a terminator it is a fresh one that nothing reaches."""

    def __init__(self, at: Location) -> None:
        self._unfinished = Jump(at, ())
        self._blocks: list[Block] = []
        self._targets: set[int] = set()
        self._temporaries = 0
        self.is_capturing = False
        self.flags: list[str] = []  # the variables that `for` statements declare as `bool`
        self._writes: Counter[str] = Counter()
        self.current = self.new_block()

    def finish(self) -> list[Block]:
        return thread_jumps(simplify(self._blocks), self.flags)

    def mark(self, at: Location) -> int:
        """Go on in a new block, from which `blocks_since` counts."""
        self.fall_into(at, block := self.new_block())
        return block

    def blocks_since(self, mark: int) -> list[Block]:
        return self._blocks[mark:]

    def capture(self, emit: Callable[[], object]) -> list[Operation] | None:
        """What `emit` emits, kept out of the function. None if that is more than a straight line."""
        resume, self.current = self.current, self.new_block()
        start, was_capturing, self.is_capturing = self.current, self.is_capturing, True
        emit()
        self.is_capturing = was_capturing
        straight, self.current = self.current == start, resume
        return self._blocks[start].operations if straight else None

    @property
    def position(self) -> tuple[int, int]:
        """It changes when anything is emitted."""
        return self.current, len(self._blocks[self.current].operations)

    def insert(self, position: tuple[int, int], operations: list[Operation]) -> None:
        """Put operations where the builder was earlier."""
        block, index = position
        self._blocks[block].operations[index:index] = operations

    # Control

    def new_block(self) -> int:
        self._blocks.append(Block([], self._unfinished))
        return len(self._blocks) - 1

    def is_target(self, block: int) -> bool:
        return block in self._targets

    def terminate(self, terminator: Terminator) -> None:
        self._blocks[self.current].terminator = terminator
        self._targets.update(successors_of(terminator))
        self.current = self.new_block()

    def jump(self, at: Location, *targets: int) -> None:
        self.terminate(Jump(at, targets))

    def fall_into(self, at: Location, block: int) -> None:
        self.jump(at, block)
        self.current = block

    # Values

    def emit(self, operation: Operation) -> None:
        self._blocks[self.current].operations.append(operation)

    def temporary(self) -> str:
        self._temporaries += 1
        return f"%{self._temporaries}"

    def assign(self, at: Location, register: str, source: Operand) -> str:
        self._writes[register] += 1
        self.emit(Assign(at, register, source))
        return register

    def snapshot(self, at: Location, value: Operand) -> Operand:
        """The same value, safe from later assignments to the variable that holds it."""
        is_variable = isinstance(value, str) and not value.startswith("%")
        return self.assign(at, self.temporary(), value) if is_variable else value

    def hold(self, at: Location, value: Operand) -> "Held":
        return Held(self, at, value)

    def compute(self, at: Location, operator: str, *operands: Operand, wraps_at: int = 0) -> str:
        self.emit(Compute(at, result := self.temporary(), operator, operands, wraps_at))
        return result

    def unknown(self, at: Location) -> str:
        return self.compute(at, "?")

    def borrowed(self, at: Location, what: str) -> str:
        """A pointer to something that is looked after elsewhere."""
        self.emit(Opaque(at, result := self.temporary(), (), what))
        return result

    def doubt(self, at: Location, message: str, *objects: Operand) -> None:
        """Something may leak here that the IR does not follow. If `objects` are given, it is one of them."""
        self.emit(Opaque(at, None, objects, message, leaks=True))

    def remark(self, at: Location, access: Access, address: Operand, name: str = "") -> None:
        self.emit(Remark(at, None, access, address, name))

    def member(self, at: Location, base: Operand, field: Field) -> str:
        self.emit(Member(at, result := self.temporary(), base, field))
        return result

    def offset(self, at: Location, base: Operand, index: Operand, stride: int = 0) -> str:
        self.emit(Offset(at, result := self.temporary(), base, index, stride))
        return result

    def load(self, at: Location, address: Operand, pointer: bool) -> str:
        self.emit(Load(at, result := self.temporary(), address, pointer))
        return result


class Held:
    """A value that waits while other operands are evaluated. It is copied only if they turn out to overwrite it."""

    def __init__(self, builder: Builder, at: Location, value: Operand) -> None:
        self._builder, self._at, self._value = builder, at, value
        self._operations = builder._blocks[builder.current].operations
        self._position = len(self._operations)
        self._writes = builder._writes[value] if isinstance(value, str) else 0

    def release(self) -> Operand:
        """Release the latest first, so that the positions of the others stay true."""
        if not isinstance(self._value, str) or self._builder._writes[self._value] == self._writes:
            return self._value
        self._operations.insert(self._position, Assign(self._at, copy := self._builder.temporary(), self._value))
        return copy
