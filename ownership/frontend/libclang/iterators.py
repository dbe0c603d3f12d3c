"""Which classes are the iterators of modelled containers. Many have private names, so their operators tell."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ownership.frontend.libclang.api import RawType, clang, text, visit_type
from ownership.frontend.libclang.kinds import Kind

if TYPE_CHECKING:
    from ownership.frontend.libclang.nodes import Node
    from ownership.frontend.libclang.tree import Tree


class Iterators:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._elements: dict[int, RawType | None] = {}

    def element(self, record: RawType) -> RawType | None:
        """What `*` gives, for such a class that also has `++`. An inserter, which gives itself, has none."""
        declaration = clang.getTypeDeclaration(record)
        if declaration.declaration not in self._elements:
            found = self._dereferenced(record) if self._may_iterate(self._tree.node(declaration)) else None
            if found is not None:
                given = clang.getTypeDeclaration(clang.getCanonicalType(clang.getPointeeType(found)))
                found = None if given.declaration == declaration.declaration else found
            self._elements[declaration.declaration] = found
        return self._elements[declaration.declaration]

    def _may_iterate(self, class_: Node) -> bool:
        if class_.cpp.in_library:
            return True
        library, name = self._tree.library, class_.cpp.qualified_name
        return library.is_in_container(name) or library.is_cursor(name)

    def _dereferenced(self, record: RawType) -> RawType | None:
        is_library = self._tree.node(clang.getTypeDeclaration(record)).cpp.in_library
        bases = () if is_library else map(clang.getCursorType, visit_type(clang.visitCXXBaseClasses, record))
        classes = (*map(clang.getCanonicalType, bases), record)
        methods = (each for one in classes for each in visit_type(clang.visitCXXMethods, one))
        named = {text(clang.getCursorSpelling(method)): method for method in methods if method.kind == Kind.METHOD}
        if "operator*" not in named or "operator++" not in named:
            return None
        result: RawType = clang.getCanonicalType(clang.getResultType(clang.getCursorType(named["operator*"])))
        return result
