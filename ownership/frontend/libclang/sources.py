"""The text of the files that a tree was parsed from, and where declarations stand in it."""

from ctypes import c_uint, c_void_p
from typing import NamedTuple

from ownership.frontend.libclang.api import RawLocation, clang
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.tree import Tree

File = int
"""libclang's handle."""


class Span(NamedTuple):
    """Offsets in bytes. What a macro writes is placed where the macro is used, but its arguments where they stand."""

    file: File
    start: int
    name: int


def location_in(tree: Tree, file: File, offset: int) -> RawLocation:
    location: RawLocation = clang.getLocationForOffset(tree.handle, file, offset)
    return location


def span_of(declaration: Node) -> Span:
    file, name = _offset(declaration.raw_location)
    first, start = _offset(clang.getRangeStart(clang.getCursorExtent(declaration.cursor)))
    return Span(file, min(start, name) if first == file else name, name)


def file_of(declaration: Node) -> File:
    return _offset(declaration.raw_location)[0]


def _offset(location: RawLocation) -> tuple[File, int]:
    file, offset = c_void_p(), c_uint()
    clang.getFileLocation(location, file, None, None, offset)
    return file.value or 0, offset.value
