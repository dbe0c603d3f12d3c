"""The annotation comments of the files of a unit."""

from collections.abc import Container, Mapping

from ownership.frontend.annotations.landmarks import Comment, Landmarks, has_comments, macros_in
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.sources import File, file_of, location_in, span_of
from ownership.frontend.libclang.tree import Tree
from ownership.ir.annotations import Mark


class Comments:
    def __init__(self, tree: Tree, sources: Mapping[File, bytes], own: Container[File]) -> None:
        self._tree = tree
        commented = {file for file, source in sources.items() if has_comments(source)}
        macros = macros_in(source for file, source in sources.items() if file in commented)
        self._files = {
            file: Landmarks(source, macros)
            for file, source in sources.items()
            if file in commented or any(name in source for name in macros)
        }
        self._own = {file: found for file, found in self._files.items() if file in own}
        self._claimed: set[tuple[File, Comment]] = set()

    def __bool__(self) -> bool:
        return bool(self._files)

    def may_mark(self, declaration: Node) -> bool:
        return file_of(declaration) in self._files

    def on(self, declaration: Node, holder: Node | None = None) -> list[Mark]:
        """Where one macro writes both a declaration and its `holder`, what precedes that is the holder's."""
        if not self or not self.may_mark(declaration):
            return []
        file, start, name = span_of(declaration)
        comments = [] if holder and span_of(holder).name >= name else self._files[file].before(start, name)
        self._claimed.update((file, comment) for comment in comments)
        return [self._mark(file, comment) for comment in comments]

    def after(self, function: Node) -> list[Mark]:
        if not self or not self.may_mark(function):
            return []
        file, _, name = span_of(function)
        return [self._mark(file, comment) for comment in self._files[file].after_parameters(name)]

    def written(self) -> list[Mark]:
        return [self._mark(file, comment) for file, found in self._own.items() for comment in found.written]

    def strays(self) -> list[Mark]:
        """Ask this once every declaration has claimed its own."""
        dangling = ((file, comment) for file, found in self._own.items() for comment in found.dangling())
        return [self._mark(*each) for each in dangling if each not in self._claimed]

    def _mark(self, file: File, comment: Comment) -> Mark:
        return Mark(comment.text, self._tree.locate(location_in(self._tree, file, comment.offset)))
