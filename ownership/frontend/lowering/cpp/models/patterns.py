"""Match a model's template parameters against the arguments of an instance."""

from collections.abc import Sequence

from ownership.frontend.libclang.types import Shape, SourceType
from ownership.ir.models import Pattern

Argument = SourceType | int | None
Bindings = dict[str, Argument | list[Argument]]


def _is_named(instance: Argument, name: str) -> bool:
    return "::" not in name or (isinstance(instance, SourceType) and instance.declaration.cpp.model_name == name)


def match(patterns: Sequence[Pattern], arguments: Sequence[Argument]) -> Bindings | None:
    """Arguments beyond the patterns, such as a defaulted allocator, are ignored."""
    bindings: Bindings = {}
    for position, pattern in enumerate(patterns):
        if pattern.pack:
            return bindings | {pattern.name: list(arguments[position:])}
        if position >= len(arguments):
            return None
        argument = arguments[position]
        if pattern.name == "void" and not (isinstance(argument, SourceType) and argument.shape is Shape.VOID):
            return None
        if pattern.array or pattern.reference:
            if not isinstance(argument, SourceType):
                return None
            if not (argument.shape is Shape.ARRAY if pattern.array else argument.is_reference):
                return None
            argument = argument.target
        if not _is_named(argument, pattern.name):
            return None
        if pattern.inner:
            inner = match(pattern.inner, argument.arguments) if isinstance(argument, SourceType) else None
            if inner is None:
                return None
            bindings |= inner
        bindings[pattern.name] = argument
    return bindings
