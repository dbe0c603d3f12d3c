"""Types to text."""

from collections.abc import Set as AbstractSet
from dataclasses import dataclass

from ownership.spec.names import SCALAR_WORDS, TYPE_KEYWORDS, is_program_wide, looks_like_a_variable, quote
from ownership.spec.vocabulary import Callback, Named, New, Pointer, Share, SpecType, Variable


def variable_name(name: str) -> str:
    return quote(name, TYPE_KEYWORDS)


def qualified(word: str, share: Share, family: str | None) -> str:
    """`take<T>(family)`, without the parts that are the default."""
    if share is not True:
        word += f"<{'ref' if share is False else variable_name(share)}>"
    return word if family is None else f"{word}({quote(family)})"


def format_mode(mode: New) -> str:
    if mode.share is None or mode.share is False:
        text = qualified("unknown" if mode.share is None else "ref", True, mode.family)
    else:
        text = qualified("own", mode.share, mode.family)
    return text + " blank" * mode.blank + " nonnull" * mode.nonnull


@dataclass(frozen=True)
class TypeWriter:
    variables: AbstractSet[str]  # a C type of one of these names needs its `struct`

    def declaration(self, type: SpecType, name: str = "", mode: New | None = None) -> str:
        """`own char *name`. A `mode` is for the outermost level of a function's parameter or result."""
        if isinstance(type, Callback):
            parameters = [self.declaration(parameter) for parameter in type.parameters]
            return _join(self.declaration(type.result), f"(*{name})({_parameter_list(parameters)})")
        if mode is None and not isinstance(type, Named) and type.owns is not None:
            mode = New(type.owns)
        text = _join(self._without_mode(type), name)
        return f"{format_mode(mode)} {text}" if mode else text

    def prototype(self, result: SpecType, name: str, parameters: list[str], mode: New | None) -> str:
        return _join(self.declaration(result, mode=mode), f"{name}({_parameter_list(parameters)})")

    def _without_mode(self, type: Named | Variable | Pointer) -> str:
        if isinstance(type, Variable):
            return variable_name(type.name)
        if isinstance(type, Named):
            return self._named(type)
        target = type.target
        # In front of the target, its mode would be read as the pointer's.
        if isinstance(target, Callback) or (not isinstance(target, Named) and target.owns is not None):
            return f"array<{self.declaration(target)}> *"
        return _join(self._without_mode(target), "*")

    def _named(self, type: Named) -> str:
        name = type.name
        if type.arguments:
            return f"{quote(name, TYPE_KEYWORDS | {'array'})}<{', '.join(map(self.declaration, type.arguments))}>"
        if SCALAR_WORDS.issuperset(name.split(" ")):
            return name
        if name in self.variables or name in TYPE_KEYWORDS or is_program_wide(name) or looks_like_a_variable(name):
            return f"struct {quote(name)}"
        return quote(name)


def _parameter_list(parameters: list[str]) -> str:
    return "`void`" if parameters == ["void"] else ", ".join(parameters) or "void"


def _join(type: str, rest: str) -> str:
    return type + rest if type.endswith("*") or not rest else f"{type} {rest}"
