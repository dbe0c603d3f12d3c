"""In a list in braces, libclang shows the name of an overloaded function or of a template unresolved."""

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.api import clang
from ownership.frontend.libclang.kinds import FUNCTIONS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import SourceType

_OVERLOAD_SET = 49


def candidates(name: Node, wanted: SourceType) -> list[Node]:
    """The functions and instances of the wanted type that an unresolved name may stand for."""
    if name.kind is not Kind.NAME or (overloads := name.referenced.cursor).kind != _OVERLOAD_SET:
        return []
    tree = name.tree
    declared = [tree.node(clang.getOverloadedDecl(overloads, n)) for n in range(clang.getNumOverloadedDecls(overloads))]
    templates = {each.first for each in declared if not each.is_function}
    defined = (tree.node(cursor) for cursor in tree.top_level if templates and cursor.kind in FUNCTIONS)
    instances = [each for each in defined if each.cpp.is_instance and each.cpp.template.first in templates]
    fitting = [each for each in (*declared, *instances) if each.is_function and _has_type(each.type, wanted)]
    written = spelled.template_arguments(name)
    return [each for each in fitting if written and _arguments(each) == written] or fitting


def _arguments(instance: Node) -> str:
    words = (each.spelling if isinstance(each, SourceType) else str(each) for each in instance.cpp.arguments)
    return ",".join(words).replace(" ", "")


def _has_type(function: SourceType, wanted: SourceType) -> bool:
    """A pointer need not promise `noexcept` for a function that does."""
    first, second = ([each.canonical.spelling for each in (one.result, *one.parameters)] for one in (function, wanted))
    return first == second
