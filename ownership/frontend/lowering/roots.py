"""Which definitions are lowered even if nothing in their unit uses them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from pathlib import PurePath

from ownership.frontend.languages import is_source
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import heading
from ownership.frontend.libclang.scopes import is_callable
from ownership.frontend.lowering.cpp import statics
from ownership.ir.units import Bodies


def is_root(definition: Node) -> bool:
    """All that a compiler emits unasked, and the inline functions of a source file and of its own header."""
    tree, file = definition.tree, definition.at.file
    if not (definition.is_function or definition.is_variable) or (tree.is_cpp and not definition.cpp.stands_alone):
        return False
    if file == tree.file or is_source(file):
        return True
    if definition.in_system_header:
        return False
    if definition.is_variable:
        return not _is_constant(definition)
    if tree.is_cpp and (definition.cpp.is_instantiated or _is_own_header(file, tree.file)):
        return True
    return not definition.is_inline


@lru_cache
def _is_own_header(header: str, source: str) -> bool:
    return PurePath(header).stem == PurePath(source).stem


def _is_constant(variable: Node) -> bool:
    return variable.type.is_const and not variable.is_exported and variable.constant is not None


def has_code(definition: Node) -> bool:
    """Whether the program wrote something in it that could run."""
    if definition.is_function:
        return not definition.tree.is_cpp or (definition.cpp.is_provided and not definition.cpp.is_deleted)
    if definition.is_variable:
        return statics.needs_running(definition)
    return is_callable(definition) or "constexpr " not in heading(definition)


def bodies(definitions: Iterable[Node]) -> Bodies:
    by_file = defaultdict(list)
    for each in definitions:
        by_file[each.at.file].append((*each.at[1:], each.cpp.qualified_name if each.tree.is_cpp else each.name))
    return {file: tuple(found) for file, found in by_file.items()}
