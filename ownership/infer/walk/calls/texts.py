"""Comparisons of one text with several literals, of which at most one can find them equal.

In `if (!strcmp(kind, "hex")) ...; if (!strcmp(kind, "octal")) ...;` no path takes both branches. The text gets a
symbol, whose value is the digest of the literal that it was found to equal. A spec says which functions compare.
"""

from ownership.infer.walk.calls.application import Invocation
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Origin, Ref, Value
from ownership.ir.operations import Text
from ownership.spec import vocabulary
from ownership.spec.vocabulary import RESULT, Outcome, Quality

_COMPARES = vocabulary.State(RESULT, (Quality.ORDERING,))


def note_comparison(state: State, invocation: Invocation, outcome: Outcome, result: Value) -> None:
    """Record what it means if this result is zero. A text that callees can reach unseen, as a global, is left out."""
    if _COMPARES not in outcome.states or not isinstance(result, Ref):
        return
    for literal, text in zip(invocation.operands[:2], reversed(invocation.arguments[:2]), strict=False):
        if isinstance(literal, Text) and literal.digest is not None and isinstance(text, Ref) and not text.indexed:
            symbol = text.symbol
            is_held_here = symbol.address is None or state.frame.is_plain_local(symbol.address)
            if is_held_here and symbol.origin is not Origin.STATIC:
                state.frame.texts[result.symbol] = state.frame.derived("text", (text,)), literal.digest


def forget_texts(state: State, writable: list[Ref]) -> None:
    """Forget what is known of the texts that a callee may overwrite."""
    for text, _ in state.frame.texts.values():
        if any(argument.symbol in text.symbol.operands for argument in writable):
            state.ranges.pop(text.symbol, None)
