"""Which of a unit's definitions are weak. No cursor says so, but Clang's printing and the pragmas do."""

import re

from ownership.frontend.libclang.printed import heading
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.units import Unit

_ATTRIBUTE = re.compile(r"(?:\(\(|gnu::)weak\b")
_PRAGMA = re.compile(rb"pragma[ \t]+weak[ \t]+(\w+)")


def weak_among(symbols: Symbols, unit: Unit) -> tuple[str, ...]:
    tree = symbols.tree
    named = {name.decode() for file in tree.own_files for name in _PRAGMA.findall(tree.contents(file))}
    nodes = ((each.name, symbols.functions.get(each.name)) for each in unit.functions if not each.system)
    return tuple(
        name
        for name, node in nodes
        if node and node.has_attributes
        if node.name in named or any(_ATTRIBUTE.search(heading(each)) for each in (node, node.first))
    )
