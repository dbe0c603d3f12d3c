"""The functions that the instances of system headers' templates name, read without building nodes for their code."""

from collections.abc import Iterator

from ownership.frontend.libclang.api import DESCEND, ChildVisitor, Cursor, clang
from ownership.frontend.libclang.kinds import FUNCTIONS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.tree import Tree

_NAMING = frozenset({Kind.NAME.value, Kind.MEMBER.value, Kind.CALL.value})


def library_instances(tree: Tree) -> list[Node]:
    functions = (tree.node(cursor) for cursor in tree.top_level if cursor.kind in FUNCTIONS)
    return [function for function in functions if function.cpp.is_instantiated and function.in_system_header]


def named_by(tree: Tree, functions: list[Node]) -> Iterator[Node]:
    """What they call or take the address of, each once. The bodies of their generic lambdas count as their own."""
    seen: set[int] = set()
    pending = list(functions)
    found: list[Cursor] = []

    def visit(cursor: Cursor, _parent: Cursor, _: None) -> int:
        if cursor.kind in _NAMING:
            named = clang.getCursorReferenced(cursor)
            if named.kind in FUNCTIONS and named.declaration not in seen:
                seen.add(named.declaration)
                found.append(named)
        return DESCEND

    visitor = ChildVisitor(visit)
    while pending:
        clang.visitChildren(pending.pop().cursor, visitor, None)
        for function in map(tree.node, found):
            if function.name == "operator()" and function.in_system_header and function.cpp.owner.cpp.is_closure:
                pending.append(function)
            yield function
        found.clear()
