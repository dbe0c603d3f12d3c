"""The names that a declaration can use, and the errors for those that it cannot."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from lark import Token

from ownership.ir.types import Location
from ownership.spec.errors import SpecError, one_of, suggestion
from ownership.spec.names import is_program_wide, unquote
from ownership.spec.syntax import Node, first_token
from ownership.spec.vocabulary import Family, New, Share

_SHARES = {"own": True, "ref": False}


@dataclass(frozen=True)
class Scope:
    file: str
    variables: frozenset[str]
    families: Mapping[str, Family]
    containers: Mapping[str, int]  # how many element types each has
    is_shipped: bool = False

    def place(self, at: Node | Token) -> Location:
        token = first_token(at)
        return Location(self.file, token.line or 1, token.column or 1)

    def error(self, at: Node | Token, message: str) -> SpecError:
        return SpecError(*self.place(at), message)

    def require_word(self, word: Token, kind: str, choices: Sequence[str]) -> None:
        if word not in choices:
            advice = suggestion(word, choices) or "; expected " + one_of(f"'{choice}'" for choice in choices)
            raise self.error(word, f"unknown {kind} '{word}'{advice}")

    def with_variables(self, variables: Iterable[str]) -> "Scope":
        return replace(self, variables=self.variables.union(variables))

    def is_variable(self, name: str) -> bool:
        return name in self.variables or is_program_wide(name)

    def variable(self, token: Token) -> str:
        name = unquote(token)
        if not self.is_variable(name):
            advice = suggestion(name, self.variables) or f"; declare it with 'type {token};'"
            raise self.error(token, f"unknown type variable '{name}'{advice}")
        return name

    def family(self, token: Token | None) -> str | None:
        if token is None:
            return None
        name = unquote(token)
        if name not in self.families:
            advice = suggestion(name, self.families) or f"; declare it with 'family {token};'"
            raise self.error(token, f"unknown family '{name}'{advice}")
        return name

    def share(self, token: Token | None) -> Share:
        """What stands in the angle brackets of `take<T>`; all of it if there are none."""
        if token is None:
            return True
        return _SHARES[token] if token in _SHARES else self.variable(token)

    def mode(self, node: Node) -> New:
        """`own<T>(family) blank`, and the same with `ref` or `unknown`."""
        word, share, family, blank, nonnull = node.children
        if word == "own":
            return New(self.share(share), self.family(family), blank is not None, nonnull is not None)
        if share is not None:
            raise self.error(share, f"only 'own' can be followed by '<{share}>'")
        return New(_SHARES.get(word), self.family(family), blank is not None, nonnull is not None)
