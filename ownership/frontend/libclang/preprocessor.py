"""What the preprocessor did, for a tree that was parsed with a record of that."""

from ctypes import POINTER, c_uint

from ownership.frontend.libclang.api import RawLocation, Token, clang, text
from ownership.frontend.libclang.sources import File
from ownership.frontend.libclang.tree import Tree

WITH_RECORD = 0x41  # and without the bodies of functions
_MACRO_DEFINITION = 501


def macros_of(tree: Tree) -> dict[str, str]:
    """The body of each macro that has no parameters."""
    macros = {}
    for cursor in tree.top_level:
        if cursor.kind == _MACRO_DEFINITION and not clang.Cursor_isMacroFunctionLike(cursor):
            tokens, count = POINTER(Token)(), c_uint()
            clang.tokenize(tree.handle, clang.getCursorExtent(cursor), tokens, count)
            body = (text(clang.getTokenSpelling(tree.handle, tokens[index])) for index in range(1, count.value))
            macros[text(clang.getCursorSpelling(cursor))] = " ".join(body)
            clang.disposeTokens(tree.handle, tokens, count)
    return macros


def skipped_lines(tree: Tree, file: File) -> list[range]:
    """Each range is from the directive at which skipping begins to the line before the one at which it ends."""
    found = clang.getSkippedRanges(tree.handle, file)
    ranges = found.contents.ranges[: found.contents.count]
    lines = [range(_line(clang.getRangeStart(each)), _line(clang.getRangeEnd(each))) for each in ranges]
    clang.disposeSourceRangeList(found)
    return lines


def _line(location: RawLocation) -> int:
    line = c_uint()
    clang.getFileLocation(location, None, line, None, None)
    return line.value
