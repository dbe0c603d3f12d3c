"""What C++ says of a declaration: its scope, its template, and what kind of method it is."""

from __future__ import annotations

import re
import zlib
from ctypes import POINTER, c_uint
from typing import TYPE_CHECKING

from ownership.frontend.libclang.api import Cursor, clang, text
from ownership.frontend.libclang.kinds import DECLARATIONS, PUBLIC, RECORDS, Kind
from ownership.frontend.libclang.lazy import lazy

if TYPE_CHECKING:
    from ownership.frontend.libclang.nodes import Node
    from ownership.frontend.libclang.types import SourceType

_TEMPLATES = (30, 31, 32)  # of functions, of classes, and partial specialisations
_THROWS_NOTHING = (1, 4, 9)  # `throw()`, `noexcept` and the attribute
_TRANSPARENT = (Kind.LINKAGE, Kind.UNEXPOSED_DECLARATION)  # `extern "C"` and `export`
_TYPE_ARGUMENT, _NUMBER_ARGUMENT = 1, 4


class Declared:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._cursor = node.cursor

    # Names and scopes

    @lazy
    def scopes(self) -> list[Node]:
        """The namespaces, classes and functions that it belongs to, outermost first."""
        cursor = clang.getCursorSemanticParent(self._cursor)
        if cursor.kind not in DECLARATIONS:
            return []
        outer = self._node.tree.node(cursor)
        return outer.cpp.scopes if outer.kind in _TRANSPARENT else [*outer.cpp.scopes, outer]

    @property
    def owner(self) -> Node:
        """The class of a member."""
        return self.scopes[-1]

    @lazy
    def simple_name(self) -> str:
        """Without template arguments."""
        name = self._node.name
        if self._node.kind in RECORDS and self.is_closure:
            return "lambda"
        return name if name.startswith("operator") else name.partition("<")[0]

    @lazy
    def qualified_name(self) -> str:
        """As a program would write it, and so without the inline namespaces in which libraries keep their versions."""
        shown = (each for each in self.scopes if each.name and not clang.Cursor_isInlineNamespace(each.cursor))
        return "::".join(each.cpp.simple_name for each in (*shown, self._node))

    @lazy
    def _reference(self) -> str:
        return text(clang.getCursorUSR(self._cursor))

    @lazy
    def checksum(self) -> str:
        """The same for every declaration of one thing, in any file that can name it."""
        node = self._node
        identity = self._reference
        if not node.is_exported:  # two files may instantiate a template with private types of one name
            identity += (
                node.tree.file if any(each.cpp.is_instance for each in (*self.scopes, node)) else node.first.at.file
            )
        for closure in (each for each in (*self.scopes, node) if each.kind in RECORDS and each.cpp.is_closure):
            identity += f":{closure.at.line}:{closure.at.column}"
        if ordinal := node.tree.ordinal(identity, node):
            identity += f"#{ordinal}"
        return f"{zlib.crc32(identity.encode(errors='surrogateescape')):08x}"

    @property
    def has_c_linkage(self) -> bool:
        """Whether a C file would know it by its bare name."""
        if self._node.kind is Kind.VARIABLE:
            return not self.scopes
        return self._node.kind is Kind.FUNCTION and ("#" not in self._reference or self.qualified_name == "main")

    @lazy
    def _library(self) -> str | None:
        node = self._node
        if not node.in_system_header:
            return None
        namespace = self.scopes[0].name if self.scopes and self.scopes[0].kind is Kind.NAMESPACE else ""
        return namespace if namespace.startswith("__") else node.tree.library.entry_for(namespace, node.at.file)

    @property
    def in_library(self) -> bool:
        """Whether it is the implementation's, or in a namespace or a header that a spec calls a library."""
        return self._library is not None

    @property
    def only_borrows(self) -> bool:
        """Whether its library says that whatever has no model only borrows. A template may still keep anything."""
        return self._library in self._node.tree.library.borrowing and not self.instance

    @property
    def model_name(self) -> str:
        """The name of a class's models. The program's own specialisation of a library's template has none."""
        node = self._node
        is_apart = not node.in_system_header and self.is_instance and self.template.in_system_header
        is_own = is_apart and not any(method.in_system_header for method in node.type.methods)
        return "" if is_own else self.qualified_name

    @property
    def is_as_in_c(self) -> bool:
        """Whether C could have declared this record, in which case both languages must call it the same."""
        if self.is_closure or self.is_instance:
            return False
        return not self.scopes or (self._node.is_unnamed and self.owner.kind in RECORDS)

    @property
    def is_abstract(self) -> bool:
        return bool(clang.CXXRecord_isAbstract(self._cursor))

    @lazy
    def is_closure(self) -> bool:
        return re.match(r"\(lambda at ", self._node.name) is not None

    # Templates

    @property
    def template(self) -> Node:
        """What an instance was made from."""
        return self._node.tree.node(clang.getSpecializedCursorTemplate(self._cursor))

    @property
    def is_instance(self) -> bool:
        return clang.getSpecializedCursorTemplate(self._cursor).kind in _TEMPLATES

    @property
    def is_instantiated(self) -> bool:
        """Whether it comes from a template, be that its own or its class's."""
        return clang.getSpecializedCursorTemplate(self._cursor).kind in DECLARATIONS

    @property
    def stands_alone(self) -> bool:
        """Whether a definition has a meaning before anything uses it, unlike a template's or an implicit one."""
        if any(each.cursor.kind in _TEMPLATES for each in (*self.scopes, self._node)):
            return False
        return not (self._node.is_function and (self.is_deleted or not self.is_provided))

    @property
    def arguments(self) -> list[SourceType | int | None]:
        """A function's template arguments. None stands for a pack or a template."""
        arguments: list[SourceType | int | None] = []
        cursor = type(self._cursor).from_buffer_copy(self._cursor)
        cursor.kind = Kind.FUNCTION if cursor.kind == Kind.METHOD else cursor.kind  # libclang refuses a method
        for index in range(clang.Cursor_getNumTemplateArguments(cursor)):
            kind = clang.Cursor_getTemplateArgumentKind(cursor, index)
            if kind == _TYPE_ARGUMENT:
                arguments.append(self._node.tree.type(clang.Cursor_getTemplateArgumentType(cursor, index)))
            else:
                number = kind == _NUMBER_ARGUMENT
                arguments.append(int(clang.Cursor_getTemplateArgumentValue(cursor, index)) if number else None)
        return arguments

    @lazy
    def instance(self) -> str:
        """The arguments of its template and of those around it, as in `<Item><3>`. Empty if there are none."""
        outer = self.scopes[-1].cpp.instance if self.scopes else ""
        if not self.is_instance:
            return outer
        if self._node.kind in RECORDS:
            return outer + _public("".join(text(clang.getCursorDisplayName(self._cursor)).partition("<")[1:]))
        written = (
            str(each) if isinstance(each, int) else each.canonical.spelling if each else "..."
            for each in self.arguments
        )
        return outer + _public(f"<{', '.join(written)}>")

    @property
    def overload(self) -> str:
        """A function's parameters and qualifiers, as in `(Item *, int) const`."""
        parameters = ", ".join(each.canonical.spelling for each in self._node.type.canonical.parameters)
        reference = ("", " &", " &&")[clang.Type_getCXXRefQualifier(clang.getCursorType(self._cursor))]
        return _public(f"({parameters}){' const' * self.is_const}{reference}")

    # Methods

    @lazy
    def has_this(self) -> bool:
        return self._node.is_function and self._node.kind is not Kind.FUNCTION and not self._is("Static")

    @property
    def is_const(self) -> bool:
        return self._is("Const")

    @property
    def is_virtual(self) -> bool:
        return self._is("Virtual")

    @property
    def is_defaulted(self) -> bool:
        return self._is("Defaulted")

    @property
    def is_deleted(self) -> bool:
        return self._is("Deleted")

    @lazy
    def is_provided(self) -> bool:
        """Whether the program defines it somewhere, as opposed to leaving it to the compiler."""
        return not self._node.first.cpp.is_defaulted

    @property
    def is_public(self) -> bool:
        return bool(clang.getCXXAccessSpecifier(self._cursor) == PUBLIC)

    @property
    def copies(self) -> bool:
        return bool(clang.CXXConstructor_isCopyConstructor(self._cursor)) or self._is("CopyAssignmentOperator")

    @property
    def moves(self) -> bool:
        return bool(clang.CXXConstructor_isMoveConstructor(self._cursor)) or self._is("MoveAssignmentOperator")

    @lazy
    def throws_nothing(self) -> bool:
        declared = clang.getCursorExceptionSpecificationType(self._cursor) in _THROWS_NOTHING
        return declared or self._node.kind is Kind.DESTRUCTOR

    @lazy
    def overridden(self) -> list[Node]:
        """The methods that it overrides, however far up."""
        cursors, count = POINTER(Cursor)(), c_uint()
        clang.getOverriddenCursors(self._cursor, cursors, count)
        nearest = [self._node.tree.node(Cursor.from_buffer_copy(cursors[index])) for index in range(count.value)]
        if count.value:
            clang.disposeOverriddenCursors(cursors)
        return list(dict.fromkeys(each for method in nearest for each in (method, *method.cpp.overridden)))

    def _is(self, quality: str) -> bool:
        return bool(getattr(clang, f"CXXMethod_is{quality}")(self._cursor))


def _public(spelling: str) -> str:
    return spelling.replace("(anonymous namespace)::", "")
