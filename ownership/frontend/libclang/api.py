"""The C functions in use. Calling them directly is many times faster than going through `clang.cindex`."""

import os
from collections.abc import Callable
from ctypes import (
    CDLL,
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char_p,
    c_int,
    c_longlong,
    c_size_t,
    c_uint,
    c_ulong,
    c_ulonglong,
    c_void_p,
)
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

LIBRARY_VARIABLE = "OWNERSHIP_LIBCLANG"


class LibraryError(Exception):
    """No usable libclang could be loaded."""


class Cursor(Structure):
    _fields_ = (
        ("kind", c_int),
        ("extra", c_int),
        ("declaration", c_size_t),  # identifies a declaration
        ("statement", c_size_t),  # identifies a statement or an expression
        ("unit", c_size_t),
    )


class RawType(Structure):
    _fields_ = (("kind", c_int), ("identity", c_size_t), ("unit", c_size_t))


class RawLocation(Structure):
    _fields_ = (("sources", c_size_t), ("language", c_size_t), ("position", c_uint))


class RawRange(Structure):
    _fields_ = (("sources", c_size_t), ("language", c_size_t), ("start", c_uint), ("end", c_uint))


class RawRanges(Structure):
    _fields_ = (("count", c_uint), ("ranges", POINTER(RawRange)))


class RawString(Structure):
    _fields_ = (("data", c_void_p), ("flags", c_uint))


class Token(Structure):
    _fields_ = (("numbers", c_uint * 4), ("data", c_void_p))


class UnsavedFile(Structure):
    _fields_ = (("name", c_char_p), ("contents", c_char_p), ("length", c_ulong))


ChildVisitor = CFUNCTYPE(c_int, Cursor, Cursor, c_void_p)
FieldVisitor = CFUNCTYPE(c_int, Cursor, c_void_p)
InclusionVisitor = CFUNCTYPE(None, c_void_p, c_void_p, c_uint, c_void_p)
STOP, NEXT_SIBLING, DESCEND = 0, 1, 2

_NUMBER_OUT = POINTER(c_uint)

# The result, then the parameters.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "createIndex": (c_void_p, c_int, c_int),
    "parseTranslationUnit": (c_void_p, c_void_p, c_char_p, POINTER(c_char_p), c_int, c_void_p, c_uint, c_uint),
    "saveTranslationUnit": (c_int, c_void_p, c_char_p, c_uint),
    "disposeTranslationUnit": (None, c_void_p),
    "getTranslationUnitCursor": (Cursor, c_void_p),
    "getNumDiagnostics": (c_uint, c_void_p),
    "getDiagnostic": (c_void_p, c_void_p, c_uint),
    "getDiagnosticSeverity": (c_int, c_void_p),
    "getDiagnosticLocation": (RawLocation, c_void_p),
    "getDiagnosticSpelling": (RawString, c_void_p),
    "getDiagnosticRange": (RawRange, c_void_p, c_uint),
    "getChildDiagnostics": (c_void_p, c_void_p),
    "getNumDiagnosticsInSet": (c_uint, c_void_p),
    "getDiagnosticInSet": (c_void_p, c_void_p, c_uint),
    "disposeDiagnostic": (None, c_void_p),
    "getCString": (c_char_p, RawString),
    "disposeString": (None, RawString),
    "getCursorLocation": (RawLocation, Cursor),
    "getCursorExtent": (RawRange, Cursor),
    "getRange": (RawRange, RawLocation, RawLocation),
    "getRangeStart": (RawLocation, RawRange),
    "getRangeEnd": (RawLocation, RawRange),
    "getExpansionLocation": (None, RawLocation, POINTER(c_void_p), _NUMBER_OUT, _NUMBER_OUT, _NUMBER_OUT),
    "getFileLocation": (None, RawLocation, POINTER(c_void_p), _NUMBER_OUT, _NUMBER_OUT, _NUMBER_OUT),
    "getLocationForOffset": (RawLocation, c_void_p, c_void_p, c_uint),
    "getFile": (c_void_p, c_void_p, c_char_p),
    "getCursor": (Cursor, c_void_p, RawLocation),
    "getInclusions": (None, c_void_p, InclusionVisitor, c_void_p),
    "getSkippedRanges": (POINTER(RawRanges), c_void_p, c_void_p),
    "disposeSourceRangeList": (None, POINTER(RawRanges)),
    "Cursor_isMacroFunctionLike": (c_uint, Cursor),
    "Location_isInSystemHeader": (c_int, RawLocation),
    "getFileName": (RawString, c_void_p),
    "tokenize": (None, c_void_p, RawRange, POINTER(POINTER(Token)), _NUMBER_OUT),
    "getTokenSpelling": (RawString, c_void_p, Token),
    "disposeTokens": (None, c_void_p, POINTER(Token), c_uint),
    "visitChildren": (c_uint, Cursor, ChildVisitor, c_void_p),
    "Type_getCXXRefQualifier": (c_int, RawType),
    "getCursorDisplayName": (RawString, Cursor),
    "getCursorSpelling": (RawString, Cursor),
    "getCursorType": (RawType, Cursor),
    "getCursorReferenced": (Cursor, Cursor),
    "getCursorDefinition": (Cursor, Cursor),
    "getCanonicalCursor": (Cursor, Cursor),
    "getCursorLexicalParent": (Cursor, Cursor),
    "getCursorLinkage": (c_int, Cursor),
    "getCursorBinaryOperatorKind": (c_int, Cursor),
    "getCursorUnaryOperatorKind": (c_int, Cursor),
    "isCursorDefinition": (c_uint, Cursor),
    "Cursor_getStorageClass": (c_int, Cursor),
    "Cursor_getVarDeclInitializer": (Cursor, Cursor),
    "Cursor_hasVarDeclGlobalStorage": (c_int, Cursor),
    "Cursor_getNumArguments": (c_int, Cursor),
    "Cursor_getArgument": (Cursor, Cursor, c_uint),
    "Cursor_isFunctionInlined": (c_uint, Cursor),
    "Cursor_hasAttrs": (c_uint, Cursor),
    "Cursor_isAnonymous": (c_uint, Cursor),
    "getFieldDeclBitWidth": (c_int, Cursor),
    "getCursorTLSKind": (c_int, Cursor),
    "Cursor_isBitField": (c_uint, Cursor),
    "Cursor_isGCCAssemblyHasGoto": (c_uint, Cursor),
    "Cursor_Evaluate": (c_void_p, Cursor),
    "EvalResult_getKind": (c_int, c_void_p),
    "EvalResult_isUnsignedInt": (c_uint, c_void_p),
    "EvalResult_getAsUnsigned": (c_ulonglong, c_void_p),
    "EvalResult_getAsLongLong": (c_longlong, c_void_p),
    "EvalResult_dispose": (None, c_void_p),
    "getCursorPrintingPolicy": (c_void_p, Cursor),
    "PrintingPolicy_setProperty": (None, c_void_p, c_int, c_uint),
    "PrintingPolicy_dispose": (None, c_void_p),
    "getCursorPrettyPrinted": (RawString, Cursor, c_void_p),
    "getTypeSpelling": (RawString, RawType),
    "getCanonicalType": (RawType, RawType),
    "getUnqualifiedType": (RawType, RawType),
    "getPointeeType": (RawType, RawType),
    "getArrayElementType": (RawType, RawType),
    "getArraySize": (c_longlong, RawType),
    "getResultType": (RawType, RawType),
    "getNumArgTypes": (c_int, RawType),
    "getArgType": (RawType, RawType, c_uint),
    "isFunctionTypeVariadic": (c_uint, RawType),
    "isConstQualifiedType": (c_uint, RawType),
    "isVolatileQualifiedType": (c_uint, RawType),
    "getTypeDeclaration": (Cursor, RawType),
    "getTypedefDeclUnderlyingType": (RawType, Cursor),
    "getEnumDeclIntegerType": (RawType, Cursor),
    "Type_getNamedType": (RawType, RawType),
    "Type_getValueType": (RawType, RawType),
    "Type_getSizeOf": (c_longlong, RawType),
    "getCursorSemanticParent": (Cursor, Cursor),
    "getCursorUSR": (RawString, Cursor),
    "getCursorExceptionSpecificationType": (c_int, Cursor),
    "getCXXAccessSpecifier": (c_int, Cursor),
    "getSpecializedCursorTemplate": (Cursor, Cursor),
    "getNumOverloadedDecls": (c_uint, Cursor),
    "getOverloadedDecl": (Cursor, Cursor, c_uint),
    "getOverriddenCursors": (None, Cursor, POINTER(POINTER(Cursor)), _NUMBER_OUT),
    "disposeOverriddenCursors": (None, POINTER(Cursor)),
    "getTokenLocation": (RawLocation, c_void_p, Token),
    "getFileContents": (c_void_p, c_void_p, c_void_p, POINTER(c_size_t)),
    "Cursor_isInlineNamespace": (c_uint, Cursor),
    "Cursor_isDynamicCall": (c_int, Cursor),
    "Cursor_getNumTemplateArguments": (c_int, Cursor),
    "Cursor_getTemplateArgumentKind": (c_int, Cursor, c_uint),
    "Cursor_getTemplateArgumentType": (RawType, Cursor, c_uint),
    "Cursor_getTemplateArgumentValue": (c_longlong, Cursor, c_uint),
    "CXXConstructor_isCopyConstructor": (c_uint, Cursor),
    "CXXConstructor_isMoveConstructor": (c_uint, Cursor),
    "CXXMethod_isCopyAssignmentOperator": (c_uint, Cursor),
    "CXXMethod_isMoveAssignmentOperator": (c_uint, Cursor),
    "CXXMethod_isConst": (c_uint, Cursor),
    "CXXMethod_isDefaulted": (c_uint, Cursor),
    "CXXMethod_isDeleted": (c_uint, Cursor),
    "CXXMethod_isStatic": (c_uint, Cursor),
    "CXXMethod_isVirtual": (c_uint, Cursor),
    "CXXRecord_isAbstract": (c_uint, Cursor),
    "isVirtualBase": (c_uint, Cursor),
    "isPODType": (c_uint, RawType),
    "Type_getNumTemplateArguments": (c_int, RawType),
    "Type_getTemplateArgumentAsType": (RawType, RawType, c_uint),
    "visitCXXBaseClasses": (c_uint, RawType, FieldVisitor, c_void_p),
    "visitCXXMethods": (c_uint, RawType, FieldVisitor, c_void_p),
    "Type_visitFields": (c_uint, RawType, FieldVisitor, c_void_p),
}


class _Functions:
    """`clang.getCString` is `clang_getCString`. The library is loaded on first use."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _PROTOTYPES:
            raise AttributeError(name)
        function = getattr(_library(), f"clang_{name}")
        function.restype, *function.argtypes = _PROTOTYPES[name]
        setattr(self, name, function)
        return function  # type: ignore[no-any-return]


clang = _Functions()


def text(string: RawString) -> str:
    """Consume a string. Stray bytes are replaced, so that the result can always be serialised."""
    return _consume(string).decode(errors="replace")


def file_name(string: RawString) -> str:
    """Consume a path. Every byte is kept, so that the file can be opened again."""
    return os.fsdecode(_consume(string))


def _consume(string: RawString) -> bytes:
    data: bytes = clang.getCString(string) or b""
    clang.disposeString(string)
    return data


def visit_type(visit: Callable[..., Any], type_: RawType) -> list[Cursor]:
    """The fields, methods or bases of a record, by the function that visits them."""
    cursors: list[Cursor] = []

    def collect(cursor: Cursor, _: None) -> int:
        cursors.append(cursor)
        return NEXT_SIBLING

    visit(type_, FieldVisitor(collect), None)
    return cursors


def builtin_headers() -> Path | None:
    """The wheel's folder for `stddef.h` and its like. A system libclang finds its own."""
    return None if os.environ.get(LIBRARY_VARIABLE) else _wheel() / "resource"


def cpp_headers() -> Path | None:
    """The wheel's copy of libc++."""
    return None if os.environ.get(LIBRARY_VARIABLE) else _wheel() / "libcxx"


def _wheel() -> Path:
    package = find_spec("clang")
    if package is None or not package.submodule_search_locations:
        raise LibraryError("the libclang-ng package is not installed")
    return Path(package.submodule_search_locations[0], "native")


@cache
def _library() -> CDLL:
    path = os.environ.get(LIBRARY_VARIABLE) or next(_wheel().glob("libclang.*"), _wheel() / "libclang.so")
    try:
        library = CDLL(str(path))
    except OSError as error:
        raise LibraryError(f"cannot load libclang: {error}") from None
    if not all(hasattr(library, f"clang_{name}") for name in _PROTOTYPES):
        raise LibraryError(f"{path} is not libclang 21 or later")
    return library
