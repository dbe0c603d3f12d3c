"""The declarations under `export`. libclang's visitor does not enter it, but its indexer does."""

from collections import defaultdict
from ctypes import CFUNCTYPE, POINTER, Structure, byref, c_int, c_void_p, sizeof
from typing import Any

from ownership.frontend.libclang.api import Cursor, clang
from ownership.frontend.libclang.kinds import DECLARATIONS, FUNCTIONS, Kind

_FUNCTION_TEMPLATE = 30
_TEMPLATES = (1, 2)  # and partial specialisations


class _Entity(Structure):
    _fields_ = (("kind", c_int), ("template_kind", c_int))


class _Indexed(Structure):
    _fields_ = (("entity", POINTER(_Entity)), ("cursor", Cursor))


_OnDeclaration = CFUNCTYPE(None, c_void_p, POINTER(_Indexed))


class _Callbacks(Structure):
    _fields_ = (("on_files", c_void_p * 6), ("on_declaration", _OnDeclaration), ("on_reference", c_void_p))


def exported(index: int, unit: int) -> dict[int, list[Cursor]]:
    """What each `export` holds, by the identity of that declaration."""
    held: dict[int, dict[int, Cursor]] = defaultdict(dict)

    def note(_: None, indexed: Any) -> None:
        cursor = Cursor.from_buffer_copy(indexed.contents.cursor)
        # For a template, the indexer gives the pattern inside it. A class template is found from its members.
        is_pattern = indexed.contents.entity.contents.template_kind in _TEMPLATES
        if is_pattern and cursor.kind not in FUNCTIONS:
            return
        cursor.kind = _FUNCTION_TEMPLATE if is_pattern else cursor.kind
        while (parent := clang.getCursorLexicalParent(cursor)).kind in DECLARATIONS:
            if parent.kind == Kind.UNEXPOSED_DECLARATION:
                held[parent.declaration].setdefault(cursor.declaration, cursor)
            cursor = parent

    action, callbacks = clang.IndexAction_create(index), _Callbacks(on_declaration=_OnDeclaration(note))
    clang.indexTranslationUnit(action, None, byref(callbacks), sizeof(callbacks), 0, unit)
    clang.IndexAction_dispose(action)
    return {export: list(cursors.values()) for export, cursors in held.items()}
