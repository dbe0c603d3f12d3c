"""The text of a string, as far as it comes from a literal, so that keys and names can be compared.

A buffer or a string object has a ghost member that points to the literal. Any write to the buffer overlaps that member,
and so forgets it.
"""

from ownership.ir.types import Field
from ownership.symbolic.arithmetic import index_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Index, Sort, Term, Value

_TEXT = Field("", "$text")


def literal(run: Run, text: str) -> Term:
    return run.terms.symbol(Sort.LITERAL, text)


def text_of(state: State, value: Value | None) -> str | None:
    """The text that a pointer leads to. None if that is not known."""
    if not isinstance(value, Term):
        return None
    is_inside = type(value.step) is Index and value.step.stride == 1
    start, skipped = (value.parent, index_of(value)) if is_inside else (value, 0)
    source = start if start.sort is Sort.LITERAL else state.cells.get(start.at(_TEXT))
    if not isinstance(source, Term) or source.steps or not isinstance(source.name, str):
        return None
    return source.name[skipped:] if isinstance(skipped, int) and 0 <= skipped <= len(source.name) else None


def set_text(run: Run, state: State, address: Value | None, text: str | None) -> None:
    if isinstance(address, Term):
        run.written[cell := address.at(_TEXT)] = False
        state.cells.pop(cell, None)
        if text is not None:
            state.cells[cell] = literal(run, text)


def key_of(run: Run, state: State, value: Value) -> Value:
    """What tells a key from others: its text if that is known, or else the value itself."""
    text = text_of(state, value)
    return value if text is None else literal(run, text)
