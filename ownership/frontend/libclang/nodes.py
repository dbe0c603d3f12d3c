"""Declarations, statements and expressions. A node is born with its kind; other details are fetched on demand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ownership.frontend.libclang.api import Cursor, RawLocation, clang, text
from ownership.frontend.libclang.declarations import Declared
from ownership.frontend.libclang.kinds import (
    BINARY_OPERATORS,
    EXPRESSIONS,
    FUNCTIONS,
    KINDS,
    RECORDS,
    UNARY_OPERATORS,
    Kind,
)
from ownership.frontend.libclang.lazy import lazy
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.ir.types import Location

if TYPE_CHECKING:
    from ownership.frontend.libclang.tree import Tree

_INVALID = range(70, 74)
_EXTERN = 2
_NO_LINKAGE, _EXTERNAL_LINKAGE = 1, 4
_INTEGER_RESULT = 1
_NEVER_ARRAYS = frozenset(
    {Kind.PARAMETER, Kind.IMPLICIT_CAST, Kind.CAST, Kind.BINARY, Kind.COMPOUND_ASSIGNMENT, Kind.CONDITIONAL}
    | {Kind.OR_ELSE, Kind.STATEMENT_EXPRESSION, Kind.VA_ARG, Kind.ATOMIC}
)


class Node:
    """A tree holds one node for each declaration, so those compare by identity."""

    nested: list[Cursor]  # the local classes in it, and whatever else may define code; filled by `Tree.expand`

    def __init__(self, tree: Tree, cursor: Cursor) -> None:
        self.tree = tree
        self.cursor = cursor
        self.kind = KINDS.get(cursor.kind, Kind.OTHER)
        self.children: list[Node] = []  # filled by `Tree.expand`

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in source order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)

    @lazy
    def name(self) -> str:
        name = text(clang.getCursorSpelling(self.cursor))
        return "" if self.kind is Kind.FIELD and "(" in name else name  # Clang describes an anonymous member

    @lazy
    def type(self) -> SourceType:
        shown = self.tree.type(clang.getCursorType(self.cursor))
        return self._actual(shown) if shown.shape is Shape.ARRAY or shown.shape is Shape.FUNCTION else shown

    def _actual(self, shown: SourceType) -> SourceType:
        """libclang shows an array parameter, and whatever takes its type from one, as an array. They are pointers."""
        if self.kind is Kind.NAME:
            return self.referenced.type.referent
        if self.kind is Kind.PARENTHESES or (self.kind is Kind.UNARY and self.operator != "*"):
            return self.children[0].type
        if self.kind in (Kind.UNARY, Kind.SUBSCRIPT):
            pointers = (child.type for child in self.children if child.type.shape is Shape.POINTER)
            return next((pointer.target for pointer in pointers), shown)
        if self.tree.is_cpp and self.kind is not Kind.PARAMETER:  # where a cast or a choice may well give an array
            decays = self.kind is Kind.IMPLICIT_CAST and self.children[0].type.shape is Shape.POINTER
            return shown.decayed if decays else shown
        if self.kind is Kind.VARIABLE and not self.has_static_storage:  # `typeof(parameter) copy`
            sizeless = shown.length is None and not shown.has_variable_length
            if sizeless or (self.has_initialiser and self.children[-1].type.shape is Shape.POINTER):
                return shown.decayed
        return shown.decayed if self.kind in _NEVER_ARRAYS else shown

    # Places in the source

    @lazy
    def raw_location(self) -> RawLocation:
        location: RawLocation = clang.getCursorLocation(self.cursor)
        return location

    @lazy
    def at(self) -> Location:
        """Where it starts; for a declaration or a member access, where the name is."""
        return self.tree.locate(self.raw_location)

    @lazy
    def end(self) -> Location:
        """Where its last character is."""
        file, line, column = self.tree.locate(clang.getRangeEnd(clang.getCursorExtent(self.cursor)))
        return max(self.at, Location(file, line, column - 1)) if file == self.at.file else self.at

    def starts_with(self, child: Node) -> bool:
        """Whether none of its own tokens stands before a child, even within a macro. An implied child has no start."""
        return clang.getCursorExtent(child.cursor).start in (0, clang.getCursorExtent(self.cursor).start)

    @lazy
    def first_token(self) -> str:
        return self.tree.token_at(self.raw_location)

    @lazy
    def in_system_header(self) -> bool:
        return self.tree.is_system(self.at.file, lambda: self.raw_location)

    # Expressions

    @property
    def is_expression(self) -> bool:
        return self.cursor.kind in EXPRESSIONS

    @lazy
    def operator(self) -> str:
        """The operator of a unary or binary expression, else nothing."""
        if self.kind is Kind.UNARY:
            return UNARY_OPERATORS[int(clang.getCursorUnaryOperatorKind(self.cursor))]
        if self.kind is Kind.BINARY or self.kind is Kind.COMPOUND_ASSIGNMENT:
            return BINARY_OPERATORS[int(clang.getCursorBinaryOperatorKind(self.cursor))]
        return ""

    @lazy
    def referenced(self) -> Node:
        return self.tree.node(clang.getCursorReferenced(self.cursor))

    @property
    def argument_count(self) -> int:
        return int(clang.Cursor_getNumArguments(self.cursor))

    @property
    def is_dynamic(self) -> bool:
        """Whether a call goes by the class of its object."""
        return bool(clang.Cursor_isDynamicCall(self.cursor))

    @lazy
    def constant(self) -> int | None:
        """The integer that Clang folds this to. Side effects are ignored."""
        result = clang.Cursor_Evaluate(self.cursor)
        if not result:
            return None
        number = None
        if clang.EvalResult_getKind(result) == _INTEGER_RESULT:
            unsigned = clang.EvalResult_isUnsignedInt(result)
            number = int((clang.EvalResult_getAsUnsigned if unsigned else clang.EvalResult_getAsLongLong)(result))
        clang.EvalResult_dispose(result)
        return number

    @property
    def is_asm_goto(self) -> bool:
        return self.kind is Kind.ASSEMBLY and bool(clang.Cursor_isGCCAssemblyHasGoto(self.cursor))

    # Declarations

    @property
    def is_function(self) -> bool:
        return self.kind in FUNCTIONS

    @property
    def is_variable(self) -> bool:
        """A structured binding counts, and so does an instance of a variable template."""
        return self.kind is Kind.VARIABLE or (self.kind is Kind.UNEXPOSED_DECLARATION and self.has_static_storage)

    @lazy
    def cpp(self) -> Declared:
        return Declared(self)

    @lazy
    def definition(self) -> Node | None:
        cursor = clang.getCursorDefinition(self.cursor)
        return None if cursor.kind in _INVALID else self.tree.node(cursor)

    @lazy
    def first(self) -> Node:
        """The first declaration of the same thing."""
        return self.tree.node(clang.getCanonicalCursor(self.cursor))

    @property
    def parent(self) -> Node | None:
        """The declaration that this one is written in."""
        parent = self.tree.node(clang.getCursorLexicalParent(self.cursor))
        return parent if parent.kind in RECORDS or parent.is_function else None

    @property
    def has_linkage(self) -> bool:
        return bool(clang.getCursorLinkage(self.cursor) != _NO_LINKAGE)

    @property
    def is_exported(self) -> bool:
        return bool(clang.getCursorLinkage(self.cursor) == _EXTERNAL_LINKAGE)

    @property
    def is_extern(self) -> bool:
        return bool(clang.Cursor_getStorageClass(self.cursor) == _EXTERN)

    @property
    def is_inline(self) -> bool:
        return bool(clang.Cursor_isFunctionInlined(self.cursor))

    @property
    def is_bit_field(self) -> bool:
        return bool(clang.Cursor_isBitField(self.cursor))

    @property
    def bit_width(self) -> int:
        return int(clang.getFieldDeclBitWidth(self.cursor))

    @property
    def is_unnamed(self) -> bool:
        """Whether a record has neither a tag nor a typedef name."""
        return bool(clang.Cursor_isAnonymous(self.cursor))

    @property
    def has_static_storage(self) -> bool:
        return bool(clang.Cursor_hasVarDeclGlobalStorage(self.cursor) == 1)

    @property
    def is_thread_local(self) -> bool:
        return bool(clang.getCursorTLSKind(self.cursor))

    @property
    def has_attributes(self) -> bool:
        return bool(clang.Cursor_hasAttrs(self.cursor))

    @property
    def has_initialiser(self) -> bool:
        return clang.Cursor_getVarDeclInitializer(self.cursor).kind not in _INVALID

    @lazy
    def parameters(self) -> list[Node]:
        count = clang.Cursor_getNumArguments(self.cursor)
        return [self.tree.node(clang.Cursor_getArgument(self.cursor, index)) for index in range(count)]

    @lazy
    def never_returns(self) -> bool:
        """The GNU attribute is part of a function's type, but those of C11 and C23 are marks on its declaration."""
        return self.type.never_returns or any(
            attribute.first_token.strip("_").lower() == "noreturn" for attribute in self.tree.attributes(self)
        )
