"""Complete definition: every member that a pointer leads to has a value, unless it is annotated as partial."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.ir.types import Field, Type, TypeKind
from ownership.spec.vocabulary import Trait
from ownership.symbolic import limits, memory
from ownership.symbolic.conditions import range_of
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Index, Sort, Term, Value


class Part(NamedTuple):
    """One value that a pointer leads to. `label` spells it for a warning, as in `p->next`."""

    label: str
    member: Field | None
    value: Value

    @property
    def is_undefined(self) -> bool:
        return isinstance(self.value, Term) and self.value.sort is Sort.UNDEFINED


def parts(run: Run, state: State, pointer: Value, held: Type | None, name: str, depth: int = 0) -> Iterator[Part]:
    """The values that `pointer`, spelled `name`, leads to. Only pointers that this path stored are followed.

    `held` is the type that it points to. A scalar counts only behind the first pointer, at `depth` 0, so the buffer
    behind a member like `char *data` need not be filled.
    """
    if not isinstance(pointer, Term) or held is None or state.is_released(pointer) or range_of(state, pointer) == ZERO:
        return
    if held.kind is not TypeKind.RECORD:
        if not depth and not _is_filled_by_index(run, state, pointer):
            yield Part(_pointee(name), None, memory.load(run, state, pointer))
        return
    for leaf in run.layout.leaves(held.record):
        is_partial = any(run.world.members.has(field, Trait.PARTIAL) for field in leaf.fields)
        # A leaf is a member that is not split further. It is `always` there unless it is in an array or a union.
        if leaf.always and not is_partial and leaf.type.kind is not TypeKind.RECORD:
            address, label = memory.reach(run, pointer, leaf.fields), _member(name, leaf.fields)
            yield Part(label, leaf.fields[-1], value := memory.load(run, state, address))
            leads_elsewhere = isinstance(value, Term) and value.base is not pointer.base
            if leads_elsewhere and address in state.cells and depth < limits.MAX_DEFINITION_DEPTH:
                yield from parts(run, state, value, leaf.type.target, label, depth + 1)


def first_undefined(run: Run, state: State, pointer: Value, held: Type | None, name: str) -> str | None:
    return next((part.label for part in parts(run, state, pointer, held, name) if part.is_undefined), None)


def _is_filled_by_index(run: Run, state: State, array: Term) -> bool:
    """Whether some element of an array was written. That counts as defining it, since its length is not known."""
    return any(cell.base is array.base and type(cell.step) is Index for cell in (*run.written, *state.cells))


def _pointee(name: str) -> str:
    return name[1:] if name.startswith("&") else f"*{name}"


def _member(name: str, fields: tuple[Field, ...]) -> str:
    """Spell a member of what `name` points to. Names with `$` are made up by the front end, and so are left out."""
    names = ".".join(field.name for field in fields if not field.name.startswith("$"))
    return f"{name[1:]}.{names}" if name.startswith("&") else f"{name}->{names}"
