"""What the cursors hide of C++ expressions, recovered from how they are spelled."""

import re
from typing import NamedTuple

from ownership.frontend.libclang.api import clang
from ownership.frontend.libclang.nodes import Node

_NOTHING = re.compile(r"/\*.*?\*/|//[^\n]*|\\\r?\n", re.DOTALL)
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w$]+|::|->|\S""")
_IN_A_TYPE = re.compile(r"[\w$]+|::|\*")


class Form(NamedTuple):
    """Of a `new` or a `delete`."""

    is_global: bool  # `::new`, which passes over the class's own allocator
    is_array: bool
    placement: int = 0  # how many arguments stand before the type
    is_bare: bool = False  # nothing follows the type


def tokens(node: Node) -> list[str]:
    return _TOKEN.findall(_NOTHING.sub(" ", node.tree.text_from(node.raw_location)))


def is_followed_by_body(function: Node) -> bool:
    after = _NOTHING.sub(" ", function.tree.text_from(clang.getRangeEnd(clang.getCursorExtent(function.cursor))))
    return "{" in after.partition(";")[0]


def has_init_statement(loop: Node) -> bool:
    """Whether a range `for` begins with a statement that calls or constructs something."""
    words = tokens(loop)[1:]
    inside = _group(words)[0] if words[:1] == ["("] else []
    first = inside[: inside.index(";")] if ";" in inside else []
    return ":" not in first and not {"(", "{", "new", "delete"}.isdisjoint(first)


def template_arguments(name: Node) -> str:
    """Those that follow a name, without spaces."""
    words = tokens(name)[1:]
    return "".join(_group(words)[0]) if words[:1] == ["<"] else ""


def delete_form(node: Node) -> Form:
    words = tokens(node)
    is_global = words[:1] == ["::"]
    return Form(is_global, words[is_global + 1 : is_global + 3] == ["[", "]"])


def new_form(node: Node) -> Form:
    words = tokens(node)
    is_global = words[:1] == ["::"]
    words, placement = words[is_global + 1 :], 0
    if words[:1] == ["("]:
        inside, rest = _group(words)
        if rest and (rest[0] == "::" or rest[0][0].isidentifier()):
            words, placement = rest, _count(inside)
        else:  # the type is in parentheses
            words = inside + rest
    words = _after_type(words)
    return Form(is_global, words[:1] == ["["], placement, is_bare=words[:1] not in (["["], ["("], ["{"]))


def has_brackets(construction: Node) -> bool:
    """Whether it is `T()` or `T{}`, which zero what a plain `T` leaves without a value."""
    words = _after_type(tokens(construction))
    while words[:1] == ["["] and "]" in words:
        words = words[words.index("]") + 1 :]
    return words[:1] in (["("], ["{"])


def _after_type(words: list[str]) -> list[str]:
    while words and (words[0] == "<" or _IN_A_TYPE.fullmatch(words[0])):
        takes_group = words[0] == "decltype"
        words = _group(words[takes_group:])[1] if takes_group or words[0] == "<" else words[1:]
    return words


def _group(words: list[str]) -> tuple[list[str], list[str]]:
    """What stands between the bracket that `words` start with and its partner, and what follows."""
    opening, closing, depth = words[0], ">" if words[0] == "<" else ")", 0
    for position, word in enumerate(words):
        depth += (word == opening) - (word == closing)
        if depth == 0:
            return words[1:position], words[position + 1 :]
    return words[1:], []


def _count(arguments: list[str]) -> int:
    count, depth = 1, 0
    for word in arguments:
        depth += (word in "([{<") - (word in ")]}>")
        count += word == "," and depth <= 0
    return count
