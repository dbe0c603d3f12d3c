"""Clang's types. A tree holds one object for each, so every question is put to libclang once."""

from __future__ import annotations

import re
from enum import Enum, auto
from typing import TYPE_CHECKING

from ownership.frontend.libclang.api import RawType, clang, text, visit_type
from ownership.frontend.libclang.kinds import PUBLIC
from ownership.frontend.libclang.lazy import lazy

if TYPE_CHECKING:
    from ownership.frontend.libclang.nodes import Node
    from ownership.frontend.libclang.tree import Tree

_NORETURN = re.compile(r"__attribute__\(\(noreturn\)\)( const| noexcept| throw\(\))*$")


class Shape(Enum):
    VOID = auto()
    BOOLEAN = auto()
    INTEGER = auto()
    INEXACT = auto()  # floating point, complex and vector: numbers whose values are not followed
    POINTER = auto()
    ARRAY = auto()
    RECORD = auto()
    FUNCTION = auto()


_UNEXPOSED, _NULLPTR, _POINTER, _ENUM, _TYPEDEF, _PROTOTYPE = 1, 24, 101, 106, 107, 111
_REFERENCE, _RVALUE_REFERENCE, _RECORD = 103, 104, 105
_VARIABLE_ARRAY, _MEMBER_POINTER, _ELABORATED, _ATOMIC = 115, 117, 119, 177
_UNSIGNED = range(3, 13)
_SHAPES = {
    2: Shape.VOID,
    3: Shape.BOOLEAN,
    **dict.fromkeys((*range(4, 21), _ENUM, _UNEXPOSED), Shape.INTEGER),  # `_BitInt` is unexposed
    **dict.fromkeys((_NULLPTR, _POINTER, 102, _REFERENCE, _RVALUE_REFERENCE), Shape.POINTER),
    _RECORD: Shape.RECORD,
    **dict.fromkeys((110, _PROTOTYPE), Shape.FUNCTION),
    **dict.fromkeys((112, 114, _VARIABLE_ARRAY), Shape.ARRAY),
}


class SourceType:
    def __init__(self, tree: Tree, raw: RawType) -> None:
        self._tree = tree
        self._raw = raw
        self._canonical = clang.getCanonicalType(raw)
        if self._canonical.kind == _ATOMIC:
            self._canonical = clang.Type_getValueType(self._canonical)
        self.shape = _SHAPES.get(self._canonical.kind, Shape.INEXACT)
        self.is_reference = self._canonical.kind in (_REFERENCE, _RVALUE_REFERENCE)
        self.is_rvalue_reference = self._canonical.kind == _RVALUE_REFERENCE
        self.is_null = self._canonical.kind == _NULLPTR
        self._element = tree.iterators.element(self._canonical) if tree.is_cpp and self.shape is Shape.RECORD else None
        self.is_iterator = self._element is not None  # a modelled container's, which is taken for a pointer
        if self.is_iterator:
            self.shape = Shape.POINTER
        elif self._canonical.kind == _MEMBER_POINTER:
            method = clang.getCanonicalType(clang.getPointeeType(self._canonical)).kind == _PROTOTYPE
            self.shape = Shape.POINTER if method else Shape.INTEGER
        self.is_aggregate = self.shape in (Shape.ARRAY, Shape.RECORD)
        self.is_number = self.shape in (Shape.BOOLEAN, Shape.INTEGER, Shape.INEXACT)

    @lazy
    def spelling(self) -> str:
        return text(clang.getTypeSpelling(self._raw))

    @lazy
    def canonical(self) -> SourceType:
        return self._tree.type(self._canonical)

    @lazy
    def unqualified(self) -> SourceType:
        return self._tree.type(clang.getUnqualifiedType(self._canonical)) if self._raw.identity else self

    @lazy
    def is_const(self) -> bool:
        return bool(clang.isConstQualifiedType(self._canonical))

    @lazy
    def is_volatile(self) -> bool:
        return bool(clang.isVolatileQualifiedType(self._canonical))

    @lazy
    def bits(self) -> int:
        return 8 * int(clang.Type_getSizeOf(self._canonical))

    @lazy
    def stride(self) -> int:
        """The bytes in a number, and 0 for any other type. Arithmetic on `void *` counts bytes."""
        return self.bits // 8 if self.is_number else int(self.shape is Shape.VOID)

    @lazy
    def is_unsigned(self) -> bool:
        if self._canonical.kind == _ENUM:
            return self._tree.type(clang.getEnumDeclIntegerType(self.declaration.cursor)).is_unsigned
        return self._canonical.kind in _UNSIGNED or self.canonical.spelling.startswith("unsigned")

    @lazy
    def typedefs(self) -> list[str]:
        """The typedef names that lead to this type, outermost first."""
        if self._raw.kind == _TYPEDEF:
            return [self._tree.node(clang.getTypeDeclaration(self._raw)).name, *self._desugared.typedefs]
        return self._desugared.typedefs if self._raw.kind == _ELABORATED else []

    @lazy
    def _desugared(self) -> SourceType:
        if self._raw.kind == _TYPEDEF:
            return self._tree.type(clang.getTypedefDeclUnderlyingType(clang.getTypeDeclaration(self._raw)))
        return self._tree.type(clang.Type_getNamedType(self._raw)) if self._raw.kind == _ELABORATED else self.canonical

    # Pointers and arrays

    @lazy
    def target(self) -> SourceType:
        """What a pointer points to, or an array holds."""
        if self._canonical.kind == _NULLPTR:
            return self._tree.void
        if self._element is not None:
            return self._tree.type(self._element).referent
        if self._raw.kind != self._canonical.kind:
            return self._desugared.target
        inner = clang.getArrayElementType if self.shape is Shape.ARRAY else clang.getPointeeType
        written, actual = self._tree.type(inner(self._raw)), self._tree.type(inner(self._canonical))
        # They differ for `&array_parameter`, and where references collapse.
        return written if written.shape is actual.shape and not written.is_reference else actual

    @property
    def referent(self) -> SourceType:
        """What a reference stands for; any other type is its own."""
        return self.target if self.is_reference else self

    @lazy
    def pointer(self) -> SourceType:
        """The type of a pointer to this."""
        return _Pointer(self, self)

    @lazy
    def array(self) -> SourceType:
        """The type of an array of these, of unknown length."""
        return _Array(self)

    @lazy
    def decayed(self) -> SourceType:
        """The type of a parameter that is declared with this type."""
        if self.shape is Shape.ARRAY:
            return _Pointer(self, self.target)
        return self.pointer if self.shape is Shape.FUNCTION else self

    @lazy
    def is_data_pointer(self) -> bool:
        return self.shape is Shape.POINTER and self.target.shape is not Shape.FUNCTION

    @property
    def is_named_pointer(self) -> bool:
        """Whether it is a pointer that is written as a typedef or an alias."""
        return bool(self._canonical.kind == _POINTER and self._raw.kind != _POINTER)

    @lazy
    def is_byte_pointer(self) -> bool:
        """Whether it points to `void` or to some `char`, and so says nothing about what is there."""
        if self.shape is not Shape.POINTER:
            return False
        return self.target.shape is Shape.VOID or (self.target.shape is Shape.INTEGER and self.target.bits == 8)

    @lazy
    def length(self) -> int | None:
        length = int(clang.getArraySize(self._canonical))
        return length if length >= 0 else None

    @property
    def has_variable_length(self) -> bool:
        if self.shape not in (Shape.ARRAY, Shape.POINTER):
            return False
        return self._canonical.kind == _VARIABLE_ARRAY or self.target.has_variable_length

    @property
    def innermost(self) -> SourceType:
        return self.target.innermost if self.shape is Shape.ARRAY else self

    # Records

    @lazy
    def declaration(self) -> Node:
        """A record's or enumeration's definition if there is one, else its first declaration."""
        declared = self._tree.node(clang.getTypeDeclaration(self._canonical))
        return declared.definition or declared.first

    @lazy
    def fields(self) -> list[Node]:
        """A record's members, without the unnamed bit-fields that only pad it."""
        fields = map(self._tree.node, visit_type(clang.Type_visitFields, self._canonical))
        return [field for field in fields if field.name or not clang.Cursor_isBitField(field.cursor)]

    @lazy
    def methods(self) -> list[Node]:
        """A class's own, with the implicit ones that Clang has had reason to declare. Templates are left out."""
        return list(map(self._tree.node, visit_type(clang.visitCXXMethods, self._canonical)))

    @lazy
    def bases(self) -> dict[SourceType, bool]:
        """Each with whether it is virtual."""
        specifiers = visit_type(clang.visitCXXBaseClasses, self._canonical)
        return {
            self._tree.type(clang.getCursorType(each)).unqualified: bool(clang.isVirtualBase(each))
            for each in specifiers
        }

    @property
    def public_lineage(self) -> list[SourceType]:
        """Itself, and the bases that any code may convert it to."""
        specifiers = visit_type(clang.visitCXXBaseClasses, self._canonical)
        public = (each for each in specifiers if clang.getCXXAccessSpecifier(each) == PUBLIC)
        bases = (self._tree.type(clang.getCursorType(each)).unqualified for each in public)
        return [self, *(each for base in bases if base.shape is Shape.RECORD for each in base.public_lineage)]

    @lazy
    def arguments(self) -> list[SourceType | int | None]:
        """A class's template arguments, with packs expanded. None stands for one that is no type and no number."""
        count = clang.Type_getNumTemplateArguments(self._canonical)
        raws = (clang.Type_getTemplateArgumentAsType(self._canonical, index) for index in range(count))
        return [self._tree.type(raw) if raw.kind else self._number(index) for index, raw in enumerate(raws)]

    def _number(self, position: int) -> int | None:
        unexpanded = self.declaration.cpp.arguments[position : position + 1]
        return next((each for each in unexpanded if isinstance(each, int)), None)

    @property
    def is_member_pointer(self) -> bool:
        return bool(self._canonical.kind == _MEMBER_POINTER)

    @property
    def is_plain_data(self) -> bool:
        return bool(clang.isPODType(self._canonical))

    # Functions

    @lazy
    def result(self) -> SourceType:
        return self._tree.type(clang.getResultType(self._raw))

    @lazy
    def parameters(self) -> list[SourceType]:
        count = clang.getNumArgTypes(self._raw)
        return [self._tree.type(clang.getArgType(self._raw, index)).decayed for index in range(count)]

    @property
    def has_prototype(self) -> bool:
        return bool(self._canonical.kind == _PROTOTYPE)

    @property
    def is_variadic(self) -> bool:
        return self._canonical.kind == _PROTOTYPE and bool(clang.isFunctionTypeVariadic(self._canonical))

    @lazy
    def never_returns(self) -> bool:
        return bool(_NORETURN.search(self.canonical.spelling) and not _NORETURN.search(self.result.canonical.spelling))


class _Pointer(SourceType):
    """A pointer for which libclang has no type. It shows an array or function parameter only as it is written."""

    def __init__(self, written: SourceType, target: SourceType) -> None:
        super().__init__(written._tree, written._raw)
        self.shape = Shape.POINTER
        self.is_aggregate = self.is_const = self.is_number = self.is_iterator = self.is_reference = self.is_null = False
        self.target = target
        self.bits = 64
        self.typedefs = []
        if target.shape not in (Shape.ARRAY, Shape.FUNCTION):
            self.spelling = target.spelling + ("*" if target.spelling.endswith("*") else " *")


class _Array(SourceType):
    def __init__(self, element: SourceType) -> None:
        super().__init__(element._tree, element._raw)
        self.shape, self.target, self.length = Shape.ARRAY, element, None
        self.is_aggregate = True
        self.is_number = self.is_iterator = self.is_reference = self.is_null = False
        self.typedefs = []
        self.spelling = f"{element.spelling}[]"
