"""One parsed file."""

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from ctypes import POINTER, c_char_p, c_size_t, c_uint, c_void_p, string_at
from functools import cache, cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ownership.frontend.libclang import coroutines
from ownership.frontend.libclang.api import (
    DESCEND,
    NEXT_SIBLING,
    STOP,
    ChildVisitor,
    Cursor,
    InclusionVisitor,
    RawLocation,
    RawRange,
    RawType,
    Token,
    UnsavedFile,
    builtin_headers,
    clang,
    file_name,
    text,
)
from ownership.frontend.libclang.iterators import Iterators
from ownership.frontend.libclang.kinds import CODE, CODELESS, DECLARATIONS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.limits import MOST_NESTING, MOST_NODES, TooLargeError
from ownership.frontend.preprocessing.casts import as_written
from ownership.frontend.preprocessing.overlays import IN_MEMORY, Overlay
from ownership.ir.models import Library
from ownership.ir.types import Location
from ownership.ir.units import Bodies
from ownership.text import without_false_backslashes

_ERROR = 3
_VOID = 2
_FOR_SAVING = 0x12  # incomplete, and for serialisation
_PRELUDE = f"{IN_MEMORY}/prelude"
_LEAVES = frozenset({Kind.FIELD_NAME, Kind.LABEL_NAME, Kind.CAPTURE, Kind.ATTRIBUTE})
_VARIABLES = frozenset({Kind.VARIABLE, Kind.UNEXPOSED_DECLARATION})
_SYSTEM_PREFIX = "--system-header-prefix="
_SYSTEM_FOLDERS = ("/usr/include/", "/usr/local/include/", "/usr/lib/", "/usr/lib64/", "/opt/homebrew/")
# Clang's own thread has too small a stack, and a process that it has rescued from a crash is not to be trusted.
_UNSHIELDED = {"LIBCLANG_NOTHREADS": "1", "LIBCLANG_DISABLE_CRASH_RECOVERY": "1"}
_LONGEST_EXCERPT = 600
_KEYWORDS = {"__builtin_va_arg": Kind.VA_ARG, "__builtin_offsetof": Kind.OFFSETOF, "__builtin_choose_expr": Kind.CHOOSE}


ModelsFor = Callable[[Sequence[str]], Library]
"""The models for a C++ file, given the paths of all that it reads."""


class Diagnostic(NamedTuple):
    at: Location | None  # None when it is about the command line
    message: str
    extent: tuple[Location, Location] | None = None  # of the text that it is about
    notes: tuple[str, ...] = ()


class ParseError(Exception):
    """Clang gave no tree at all."""


class Preamble(NamedTuple):
    """Headers with which a file begins, parsed already."""

    path: str
    read: list[str]
    own: list[str]  # the real paths of those that are the program's own
    rest: bytes  # the file, with blanks for a line that has been dealt with
    inline: Bodies | None = None  # if these are all that they define, their thousands of declarations are not listed
    wrapper: str = ""  # in C++, the file that begins with the `extern "C++"` which holds them all
    library: tuple[str, ...] = ()  # the headers, if they are read ahead of their turn


class Tree:
    """Nodes and types are valid until `close`."""

    def __init__(
        self,
        file: str,
        directory: str,
        flags: Sequence[str],
        prelude: str = "",
        models: ModelsFor | None = None,
        preamble: Preamble | None = None,
        overlay: Overlay | None = None,
        header: bytes = b"",
        options: int = 0,
    ) -> None:
        """`prelude` is read as if it stood at the top of the file. Only C++ has `models`.

        With a `header`, that is the file's text, and the tree is only for saving as a preamble.
        """
        self.file = file
        self.is_cpp = models is not None
        self._models = models
        self.iterators = Iterators(self)
        # Clang takes these for system folders, but they are where a project's own headers are guessed to be.
        self._late_folders = sorted(f"{folder}/" for flag, folder in pairwise(flags) if flag == "-idirafter")
        self._library_folders = [f"/{flag.removeprefix(_SYSTEM_PREFIX)}" for flag in flags if _SYSTEM_PREFIX in flag]
        self._directory = Path(directory)
        self._declarations: dict[int, Node] = {}
        self._types: dict[int, SourceType] = {}
        self._paths: dict[int | None, str] = {None: self.file}
        self._locations: dict[int, Location] = {}
        self._answers = c_void_p(), c_uint(), c_uint()
        self._overlay = overlay = overlay or Overlay()
        texts = {os.fsencode(name): each for name, each in overlay.texts(file).items()}
        texts |= {os.fsencode(_PRELUDE): prelude.encode()} if prelude else {}
        self._preamble, options = preamble, _FOR_SAVING if header else options
        self._is_partly_listed = preamble is not None and (preamble.inline is not None or bool(preamble.library))
        self._wrapper = preamble.wrapper if preamble else ""
        self.unlisted = (preamble and preamble.inline) or {}
        self._alike: dict[str, list[Node]] = {}
        self.has_missed = False  # whether it was asked for a declaration that it might have listed otherwise
        if preamble or header:
            texts[os.fsencode(file)] = overlay.revised(preamble.rest) if preamble else header
            flags = [*flags, "-Xclang", "-include-pch", "-Xclang", preamble.path] if preamble else flags
        as_compiled = self.is_cpp or self._is_partly_listed
        self.handle = _parse(file, directory, flags, texts, options, as_compiled)
        while misread := dict(self._misread()).items() - texts.items():  # a hidden line may include more
            self.close()
            del self.files, self.own_files
            vars(self).pop("library", None)
            texts.update(misread)
            self.handle = _parse(file, directory, flags, texts, options, as_compiled)

    @cached_property
    def library(self) -> Library:
        return self._models(self.paths_read()) if self._models else Library()

    def _misread(self) -> Iterator[tuple[bytes, bytes]]:
        """The name of each file that the overlay revises, or that has a backslash that is none, with a better text."""
        for file, name in self.files.items():
            source = self.contents(file)
            mended = without_false_backslashes(source)
            if file in self.own_files and (revised := self._overlay.revised(mended)) != mended:
                self._overlay.remember(os.path.join(self._directory, name))
                mended = revised
            if mended != source:
                yield os.fsencode(name), mended

    def save(self, path: str) -> None:
        if clang.saveTranslationUnit(self.handle, os.fsencode(path), 0):
            raise ParseError

    def close(self) -> None:
        clang.disposeTranslationUnit(self.handle)
        for node in self._declarations.values():  # so that few are left for the collector to search
            node.children = []

    def errors(self) -> list[Diagnostic]:
        errors = []
        for index in range(clang.getNumDiagnostics(self.handle)):
            diagnostic = clang.getDiagnostic(self.handle, index)
            if clang.getDiagnosticSeverity(diagnostic) >= _ERROR:
                location = clang.getDiagnosticLocation(diagnostic)
                at = self.locate(location) if _is_in_a_file(location) else None
                extent = self._extent(clang.getDiagnosticRange(diagnostic, 0)) or (at and (at, at))
                errors.append(Diagnostic(at, text(clang.getDiagnosticSpelling(diagnostic)), extent, _notes(diagnostic)))
            clang.disposeDiagnostic(diagnostic)
        return errors

    def _extent(self, span: RawRange) -> tuple[Location, Location] | None:
        return (self.locate(clang.getRangeStart(span)), self.locate(clang.getRangeEnd(span))) if span.start else None

    def find(self, kind: Kind, name: str) -> Node | None:
        """The last declaration of a name at file scope."""
        cursor = self._by_name.get((kind, name))
        self.has_missed |= cursor is None and self._is_partly_listed
        return None if cursor is None else self.node(cursor)

    def overloads(self, name: str) -> list[Node]:
        """The functions of one name at file scope."""
        functions = (self.node(cursor) for cursor in self.top_level if cursor.kind == Kind.FUNCTION)
        return [function for function in functions if function.name == name and not function.in_system_header]

    @cached_property
    def files(self) -> dict[int, str]:
        """All that were read: libclang's handle for each, and the path under which it was found."""
        handles: dict[int, None] = {}
        clang.getInclusions(self.handle, InclusionVisitor(lambda file, *_: handles.setdefault(file)), None)
        return {file: file_name(clang.getFileName(file)) for file in handles}

    @cached_property
    def own_files(self) -> dict[int, str]:
        """All but the system's headers, of which there may be a thousand, each with its real path."""
        return {
            file: os.path.realpath(self._directory / name)
            for file, name in self.files.items()
            if not name.startswith(IN_MEMORY)
            and not self.is_system(name, partial(clang.getLocationForOffset, self.handle, file, 0))
        }

    def own_paths(self) -> list[str]:
        return [*self.own_files.values(), *(self._preamble.own if self._preamble else ())]

    def contents(self, file: int) -> bytes:
        size = c_size_t()
        contents = clang.getFileContents(self.handle, file, size) if file else None
        return string_at(contents, size.value) if contents else b""

    def paths_read(self) -> list[str]:
        paths = [os.path.join(self._directory, name) for name in self.files.values() if not name.startswith(IN_MEMORY)]
        return [*paths[:1], *(self._preamble.read if self._preamble else ()), *paths[1:]]

    @cached_property
    def top_level(self) -> list[Cursor]:
        """The declarations at file scope. In C++, the instances of function templates are among them."""
        own = children_of(clang.getTranslationUnitCursor(self.handle))
        if not self._wrapper:
            return own
        start = clang.getLocationForOffset(self.handle, clang.getFile(self.handle, os.fsencode(self._wrapper)), 0)
        wrapper = clang.getCursor(self.handle, start)
        self.has_missed |= wrapper.kind != Kind.LINKAGE
        return children_of(wrapper) + own

    @cached_property
    def _by_name(self) -> dict[tuple[int, str], Cursor]:
        return {(cursor.kind, text(clang.getCursorSpelling(cursor))): cursor for cursor in self.top_level}

    def node(self, cursor: Cursor) -> Node:
        if cursor.kind not in DECLARATIONS:
            return Node(self, cursor)
        node = self._declarations.get(cursor.declaration)
        if node is None:
            node = self._declarations[cursor.declaration] = Node(self, cursor)
        return node

    def ordinal(self, identity: str, declaration: Node) -> int:
        """Tells apart the declarations that Clang identifies alike, such as two lambdas of one macro."""
        alike = self._alike.setdefault(identity, [])
        alike += [] if declaration.first in alike else [declaration.first]
        return alike.index(declaration.first)

    def type(self, raw: RawType) -> SourceType:
        known = self._types.get(raw.identity)
        if known is None:
            known = self._types[raw.identity] = SourceType(self, raw)
        return known

    @cached_property
    def void(self) -> SourceType:
        void = SourceType(self, RawType(_VOID, 0, self.handle))
        void.shape, void.is_number, void.spelling = Shape.VOID, False, "void"
        return void

    @cached_property
    def integer(self) -> SourceType:
        integer = SourceType(self, RawType(_VOID, 0, self.handle))
        integer.shape, integer.is_number, integer.spelling = Shape.INTEGER, True, "int"
        integer.bits, integer.is_unsigned = 32, False
        return integer

    def attributes(self, declaration: Node) -> list[Node]:
        return [Node(self, cursor) for cursor in children_of(declaration.cursor) if cursor.kind == Kind.ATTRIBUTE]

    def asm_name(self, declaration: Node) -> str:
        """The symbol that an `asm("name")` label gives a declaration, if it has one."""
        children = children_of(declaration.cursor) if declaration.has_attributes else ()
        return next((Node(self, cursor).name for cursor in children if cursor.kind == Kind.ASM_LABEL), "")

    def expand(self, root: Node) -> None:
        """Fill in the children of a function or variable, all the way down, in one visit."""
        if root.children:
            return
        root.nested = []
        ancestors = [(root.cursor.statement if root.is_expression else root.cursor.declaration, root)]
        lambdas: list[Node] = []  # some of their children name a parent that is never shown
        unexposed: list[tuple[Node, Node]] = []
        room = MOST_NODES if root.is_function else math.inf  # a table costs little, however long

        def visit(cursor: Cursor, parent: Cursor, _: None) -> int:
            nonlocal room
            kind = cursor.kind
            is_read = kind in CODE or kind in _VARIABLES or kind in _LEAVES
            if not (is_read or (kind == Kind.TYPEDEF and self.node(cursor).type.has_variable_length)):
                root.nested += [] if kind in CODELESS else [cursor]
                return NEXT_SIBLING
            above = parent.statement if parent.kind in CODE else parent.declaration
            identity = cursor.statement if kind in CODE else cursor.declaration
            while ancestors[-1][0] != above and len(ancestors) > 1:
                ancestors.pop()
            if identity == above and kind in CODE:  # a constant expression is shown as its own child
                return DESCEND
            if kind in _VARIABLES:
                node = self.node(cursor)
                node.children = []  # `a ?: b` shows `a` three times
            else:
                node = Node(self, cursor)
            ancestors[-1][1].children.append(node)
            if kind == Kind.LAMBDA:
                lambdas.append(node)
            if kind in _LEAVES or kind == Kind.LAMBDA:
                return NEXT_SIBLING
            if kind == Kind.ATTRIBUTED and self.is_cpp:
                node.kind = coroutines.kind_of(node, ancestors[-1][1])
            elif kind == Kind.UNEXPOSED:
                unexposed.append((node, ancestors[-1][1]))
            ancestors.append((identity, node))
            room -= 1
            return DESCEND if room >= 0 and len(ancestors) <= MOST_NESTING else STOP

        if clang.visitChildren(root.cursor, ChildVisitor(visit), None):
            root.children = []
            raise TooLargeError(
                f"it has more than {MOST_NODES:,} statements and expressions"
                if room < 0
                else f"it is nested more than {MOST_NESTING:,} deep"
            )
        for node in lambdas:
            self.expand(node)
        for node, parent in reversed(unexposed):
            node.kind = _expose(node, parent)
            if node.kind is Kind.IMPLICIT_CAST and node.children[0].kind is Kind.INITIALISER_LIST and not self.is_cpp:
                parent.children[parent.children.index(node)] = node.children[0]  # it only marks temporaries

    def locate(self, location: RawLocation) -> Location:
        if (known := self._locations.get(location.position)) is not None:
            return known
        file, line, column = self._answers
        clang.getExpansionLocation(location, file, line, column, None)
        path = self._paths.get(file.value)
        if path is None:
            name = file_name(clang.getFileName(file))
            path = self._paths[file.value] = os.path.realpath(self._directory / name)
        known = Location(path, line.value, column.value)
        known = self._locations[location.position] = (
            as_written(known, casts) if (casts := self._overlay.casts) else known
        )
        return known

    def is_system(self, file: str, inside: Callable[[], RawLocation]) -> bool:
        """Installed libraries count too, though their folders come with a plain `-I`, as do those that a spec names."""
        if file != self.file and self.library.entry_for("", file):
            return True
        below = next((file[len(each) - 1 :] for each in self._late_folders if file.startswith(each)), None)
        if file == self.file or (below and not any(each in below for each in self._library_folders)):
            return False
        return file.startswith(_SYSTEM_FOLDERS) or bool(clang.Location_isInSystemHeader(inside()))

    def token_at(self, location: RawLocation) -> str:
        """The token as it is spelled, even if that is inside a macro."""
        tokens, count = POINTER(Token)(), c_uint()
        clang.tokenize(self.handle, clang.getRange(location, location), tokens, count)
        spelling = text(clang.getTokenSpelling(self.handle, tokens[0])) if count.value else ""
        clang.disposeTokens(self.handle, tokens, count)
        return spelling

    def text_from(self, location: RawLocation) -> str:
        """The source from a token on. Where that is in a macro, what follows the macro's use comes after it."""
        tokens, count = POINTER(Token)(), c_uint()
        clang.tokenize(self.handle, clang.getRange(location, location), tokens, count)
        spelled = clang.getTokenLocation(self.handle, tokens[0]) if count.value else location
        clang.disposeTokens(self.handle, tokens, count)
        written = self._excerpt(spelled)
        if spelled.position == location.position:
            return written
        after_use = re.sub(r"^\w+", "", self._excerpt(location))
        return re.split(r"(?<![\\\r])\n|(?<!\\)\r", written)[0] + after_use

    def _excerpt(self, location: RawLocation) -> str:
        file, offset, size = c_void_p(), c_uint(), c_size_t()
        clang.getExpansionLocation(location, file, None, None, offset)
        contents = clang.getFileContents(self.handle, file, size) if file.value else None
        length = min(_LONGEST_EXCERPT, size.value - offset.value)
        return string_at(contents + offset.value, length).decode("latin-1") if contents and length > 0 else ""


def _parse(
    file: str, directory: str, flags: Sequence[str], texts: dict[bytes, bytes], options: int, as_compiled: bool
) -> int:
    """`texts` stand in for the files of those names.

    `as_compiled` lists what Clang hands to its code generator: templates' instances, but nothing of a preamble.
    """
    # Given to the driver, the first would move the whole process to that directory.
    flags = [*flags, "-Xclang", f"-working-directory={directory}"]
    if os.fsencode(_PRELUDE) in texts:
        flags += ["-include", _PRELUDE]
    if headers := builtin_headers():
        flags += ["-resource-dir", str(headers)]
    arguments = (c_char_p * len(flags))(*map(os.fsencode, flags))
    unsaved = (UnsavedFile * len(texts))(*(UnsavedFile(name, content, len(content)) for name, content in texts.items()))
    os.environ.update(_UNSHIELDED)
    index = _index(as_compiled)
    unit = clang.parseTranslationUnit(index, os.fsencode(file), arguments, len(flags), unsaved, len(texts), options)
    if not unit:
        raise ParseError
    return int(unit)


@cache
def _index(as_compiled: bool) -> int:
    return int(clang.createIndex(as_compiled, 0))


def _notes(diagnostic: int) -> tuple[str, ...]:
    notes = clang.getChildDiagnostics(diagnostic)
    count = clang.getNumDiagnosticsInSet(notes) if notes else 0
    return tuple(text(clang.getDiagnosticSpelling(clang.getDiagnosticInSet(notes, index))) for index in range(count))


def _is_in_a_file(location: RawLocation) -> bool:
    """What `-include` and `-D` add has line numbers, but of a text that only Clang sees."""
    file = c_void_p()
    clang.getExpansionLocation(location, file, None, None, None)
    return file.value is not None


def children_of(parent: Cursor) -> list[Cursor]:
    children: list[Cursor] = []

    def collect(cursor: Cursor, _parent: Cursor, _: None) -> int:
        children.append(cursor)
        return NEXT_SIBLING

    clang.visitChildren(parent, ChildVisitor(collect), None)
    return children


def _expose(node: Node, parent: Node) -> Kind:
    """What an unexposed expression is. Those below it are already known."""
    children = node.children
    if len(children) == 1 and _start_together(node, children[0]):
        return Kind.IMPLICIT_CAST
    if node.tree.is_cpp and not children and not node.raw_location.position:
        return Kind.IMPLIED
    if coroutines.is_await(node):
        return coroutines.rewrite_await(node)
    may_choose = len(children) == 4 and children[0].is_expression
    if may_choose and _uncast(children[0]).cursor.statement == _uncast(children[1]).cursor.statement:
        del children[1:3]
        return Kind.OR_ELSE
    if parent.kind is Kind.INITIALISER_LIST and node.type.shape is Shape.VOID:
        return Kind.DESIGNATION
    if node.first_token.startswith(("__atomic_", "__c11_atomic_")):
        return Kind.ATOMIC
    if node.tree.is_cpp and len(children) == 1 and not node.first_token.startswith(("__", "noexcept")):
        return Kind.IMPLICIT_CAST  # one of the many wrappers, such as that of a rewritten comparison
    return _KEYWORDS.get(node.first_token, Kind.UNEXPOSED)


def _start_together(outer: Node, inner: Node) -> bool:
    if outer.raw_location.position == inner.raw_location.position:  # the quick way, which nearly always tells
        return True
    return bool(clang.getCursorExtent(outer.cursor).start == clang.getCursorExtent(inner.cursor).start)


def _uncast(node: Node) -> Node:
    while node.kind is Kind.IMPLICIT_CAST:
        node = node.children[0]
    return node
