"""Syntax to a family, with its traits and its states."""

from collections.abc import Sequence

from lark import Token

from ownership.spec.errors import suggestion
from ownership.spec.names import unquote
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Family, Quality

_TRAITS = ("resource", "counted", "states")


def read_family(node: Node, scope: Scope) -> Family:
    name, *written = node.children
    traits: set[str] = set()
    states: list[Token] = []
    for word, *names in (each.children for each in written):
        if word not in _TRAITS:
            message = f"expected 'resource', 'counted', 'states' or ';', found '{word}'"
            raise scope.error(word, message + suggestion(word, _TRAITS))
        if word == "states" and not names:
            raise scope.error(word, "expected the form 'states(first, second)'")
        if word != "states" and names:
            raise scope.error(word, "only 'states' is followed by names")
        traits.add(word)
        states += names
    return Family(unquote(name), "resource" in traits, "counted" in traits, _states(states, scope))


def _states(tokens: Sequence[Token], scope: Scope) -> tuple[str, ...]:
    names = tuple(map(unquote, tokens))
    for position, (token, name) in enumerate(zip(tokens, names, strict=True)):
        if name in tuple(Quality):
            raise scope.error(token, f"'{name}' is a built-in state; expected another name")
        if name in names[:position]:
            raise scope.error(token, f"there is already a state named '{name}'")
    return names
