"""The bodies and initialisers in the program's own files."""

from collections.abc import Iterable, Iterator

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.api import Cursor, clang
from ownership.frontend.libclang.kinds import CODELESS, EXPRESSIONS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.scopes import is_callable, is_scope, is_template
from ownership.frontend.libclang.tree import Tree, children_of


def definitions(tree: Tree, cursors: Iterable[Cursor] | None = None) -> Iterator[Node]:
    """The functions, variables and templates defined outside functions, and the instances of function templates.

    A declaration of an unknown kind is among them, so that the caller cannot pass over it.
    """
    for cursor in tree.top_level if cursors is None else cursors:
        is_prototype = cursor.kind == Kind.FUNCTION and not tree.is_cpp and not clang.isCursorDefinition(cursor)
        if is_prototype or cursor.kind in CODELESS or cursor.kind in EXPRESSIONS:  # a template's argument
            continue
        node = tree.node(cursor)
        if node.kind is Kind.VARIABLE and not tree.is_cpp:
            yield from [node] if not node.is_extern or node.has_initialiser else ()  # tentative ones too
        elif node.in_system_header:
            continue
        elif is_scope(node):
            yield from definitions(tree, children_of(node.cursor) if tree.is_cpp else ())
        elif not (is_callable(node) or node.is_variable) or _is_definition(node):
            yield node


def _is_definition(node: Node) -> bool:
    """Clang puts off parsing a template's body until it is used, and till then shows only a declaration."""
    if node.definition or not is_callable(node):
        return node.definition is node
    return is_template(node) and spelled.is_followed_by_body(node)
