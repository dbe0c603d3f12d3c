"""Which of a library's classes are iterators. Their names are private, so they are known by their operators."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ownership.frontend.libclang.api import RawType, clang, text, visit_type
from ownership.frontend.libclang.kinds import Kind

if TYPE_CHECKING:
    from ownership.frontend.libclang.tree import Tree


class Iterators:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._elements: dict[int, RawType | None] = {}

    def element(self, record: RawType) -> RawType | None:
        """What `*` gives, for a library's class that also has `++`. An inserter, which gives itself, has none."""
        declaration = clang.getTypeDeclaration(record)
        if declaration.declaration not in self._elements:
            found = self._dereferenced(record) if self._tree.node(declaration).cpp.in_library else None
            if found is not None:
                given = clang.getTypeDeclaration(clang.getCanonicalType(clang.getPointeeType(found)))
                found = None if given.declaration == declaration.declaration else found
            self._elements[declaration.declaration] = found
        return self._elements[declaration.declaration]

    @staticmethod
    def _dereferenced(record: RawType) -> RawType | None:
        methods = (each for each in visit_type(clang.visitCXXMethods, record) if each.kind == Kind.METHOD)
        named = {text(clang.getCursorSpelling(method)): method for method in methods}
        if "operator*" not in named or "operator++" not in named:
            return None
        result: RawType = clang.getCanonicalType(clang.getResultType(clang.getCursorType(named["operator*"])))
        return result
