"""Attributes and nullability qualifiers. The cursors hide their arguments, so they are read from Clang's printing."""

import re

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import heading
from ownership.ir.annotations import Mark

_ATTRIBUTE = re.compile(
    r"(?:__attribute__\(\(|\[\[\w+::)(ownership_\w+|(?:returns_)?nonnull\b|malloc(?=\())(?:\(([^()]*)\))?"
)
_NULLABLE, _NONNULL = "_Nullable", "_Nonnull"
_NEEDLES = (_NULLABLE.encode(), _NONNULL.encode(), b"assume_nonnull")
_QUALIFIER = rf"\b({_NULLABLE}|{_NONNULL})\b(?:\s|const\b|volatile\b|_*restrict\b)*"


def mentions_nullability(source: bytes) -> bool:
    return any(needle in source for needle in _NEEDLES)


def attributes(declaration: Node) -> list[Mark]:
    """Those that this declaration writes. It does not repeat an earlier one's."""
    if not declaration.has_attributes:
        return []
    printed = heading(declaration)
    for parameter in declaration.parameters if declaration.is_function else ():
        printed = printed.replace(heading(parameter), "", 1) if parameter.has_attributes else printed
    return [
        Mark(name, declaration.at, comment=False, arguments=tuple(arguments.replace(",", " ").split()))
        for name, arguments in _ATTRIBUTE.findall(printed)
    ]


def nullability(declaration: Node) -> list[Mark]:
    """The qualifier that stands next to the name. Any other is about an inner pointer."""
    name = rf"(?:\S+::)?{re.escape(declaration.name)}(?!\w)" if declaration.name else r"\Z"
    found = re.search(rf"{_QUALIFIER}(?:{name}|\Z)", heading(declaration))
    return [Mark(found[1], declaration.at, comment=False)] if found else []
