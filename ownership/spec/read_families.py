"""Syntax to a family, with its traits and its states."""

from collections.abc import Sequence

from lark import Token

from ownership.spec.errors import suggestion
from ownership.spec.names import unquote
from ownership.spec.read_behaviour import read_number
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Family, Quality

_TRAITS = ("resource", "counted", "floating", "standard", "states")
_FORMS = {"states": ("NAME", "states(first, second)"), "standard": ("NUMBER", "standard(2)")}


def read_family(node: Node, scope: Scope) -> Family:
    name, *written = node.children
    traits: dict[str, list[Token]] = {}
    for word, *names in (each.children for each in written):
        if word not in _TRAITS:
            message = f"expected 'resource', 'counted', 'floating', 'standard', 'states' or ';', found '{word}'"
            raise scope.error(word, message + suggestion(word, _TRAITS))
        if word in _FORMS and not (names and names[0].type == _FORMS[word][0]):
            raise scope.error(word, f"expected the form '{_FORMS[word][1]}'")
        if word not in _FORMS and names:
            raise scope.error(word, "only 'states' is followed by names")
        traits.setdefault(word, []).extend(names)
    states = _states(traits.get("states", ()), scope)
    standard = max(map(read_number, traits.get("standard", ())), default=-1)
    return Family(unquote(name), "resource" in traits, "counted" in traits, states, "floating" in traits, standard)


def _states(tokens: Sequence[Token], scope: Scope) -> tuple[str, ...]:
    names = tuple(map(unquote, tokens))
    for position, (token, name) in enumerate(zip(tokens, names, strict=True)):
        if name in tuple(Quality):
            raise scope.error(token, f"'{name}' is a built-in state; expected another name")
        if name in names[:position]:
            raise scope.error(token, f"there is already a state named '{name}'")
    return names
