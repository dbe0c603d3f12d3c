"""Text to syntax tree, with syntax errors put into words."""

import re
from collections.abc import Iterator
from copy import deepcopy
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from ownership.data import data_path
from ownership.spec.errors import SpecError, one_of, suggestion
from ownership.spec.names import SCALAR_WORDS, TYPE_KEYWORDS, UNIT, quote, unquote

VERSION = 1

_VERSION_LINE = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+version(?:\s+|/\*.*?\*/)++(-?\w+)", re.DOTALL)
_WORD = re.compile(r"[\w$]+|.", re.DOTALL)
_TERMINALS = {"NAME": "a name", "NUMBER": "a number", "$END": "the end of the file"}
_TERMINALS |= {"REFERENCE": "'&'", "EQUALITY": "a comparison", "SIGN": "'+' or '-'", "_IS": "'is'"}


class Node(Tree[Token]):
    """Its children are nodes, tokens, and None for each optional part that is absent. The grammar says which."""

    children: list[Any]


@cache
def _grammar() -> Lark:
    return Lark(data_path("spec_grammar.lark").read_text(encoding="utf-8"), parser="lalr", tree_class=Node)


def declarations(text: str, file: str) -> list[Node]:
    """The file's declarations, in order."""
    _check_version(text, file)
    try:
        tree = _grammar().parse(text)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise _explain(error, text, file) from None
    return list(_flattened(tree.children, ""))


def _flattened(children: list[Any], prefix: str) -> Iterator[Node]:
    """The declarations inside any namespaces, formats and classes, with their names qualified."""
    for node in (child for child in children if isinstance(child, Node)):
        if node.data == "namespace":
            yield from _flattened(node.children, f"{prefix}{unquote(node.children[0])}::")
            continue
        if node.data == "format":
            yield from _flattened(node.children, f"{UNIT}{node.children[0]}@")
            continue
        names = node if node.data == "borrows" else next(_own_names(node), None)
        if prefix and names:
            names.children = [name.update(value=quote(prefix + unquote(name))) for name in names.children]
        yield node
        if node.data == "class_model" and names:
            nested = [child for child in node.children[3:] if child.data == "class_model"]
            node.children[3:] = [child for child in node.children[3:] if child.data != "class_model"]
            for name in names.children:
                yield from _flattened(deepcopy(nested), f"{unquote(name)}::")


def _own_names(declaration: Node) -> Iterator[Node]:
    named = declaration.children[0] if declaration.data == "model" else declaration
    return (child for child in named.children if isinstance(child, Node) and child.data == "function_names")


def first_token(node: Node | Token) -> Token:
    pending = [node]
    while not isinstance(first := pending.pop(), Token):
        pending += reversed([child for child in first.children if child is not None])
    return first


def _check_version(text: str, file: str) -> None:
    found = _VERSION_LINE.match(text)
    if found and found[1] != str(VERSION):
        message = f"this file is in version {found[1]} of the spec language, but only version {VERSION} is understood"
        advice = "; upgrade ownership" if found[1].isdigit() and found[1].strip("0") else ""
        raise _error_at(found.start(1), message + advice, text, file)


def _explain(error: UnexpectedCharacters | UnexpectedToken, text: str, file: str) -> SpecError:
    expected = _describe(error.interactive_parser.accepts())  # type: ignore[no-untyped-call]
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        return _error_at(len(text.rstrip()), f"expected {expected}, found the end of the file", text, file)
    offset = error.pos_in_stream or 0
    if text.startswith("/*", offset):
        return _error_at(offset, "this comment is never closed; expected '*/'", text, file)
    found = _WORD.findall(text, offset)[0]
    if found == "`" and isinstance(error, UnexpectedCharacters):
        return _error_at(offset, "this name is never closed; expected '`' on the same line", text, file)
    found = str(error.token) if isinstance(error, UnexpectedToken) else found
    return _error_at(offset, f"expected {expected}, found {found!r}{_hint(text, offset, found)}", text, file)


def _hint(text: str, offset: int, found: str) -> str:
    if found == "#":
        return "; spec files are not preprocessed"
    # A misspelt keyword reads as the name of a type, so the error shows a word or two later.
    start = max(text.rfind(mark, 0, offset) for mark in "\n;,({}") + 1
    keywords = TYPE_KEYWORDS | {"where", "requires"}
    words = [found, *re.findall(r"\w+", text[start:offset])[:1]]
    return next(filter(None, (suggestion(word, keywords) for word in words if word not in keywords)), "")


def _describe(terminals: set[str]) -> str:
    """What could come next, with the many ways to start one construct summed up."""
    if "BORROWS" in terminals:
        return "a declaration" if "FAMILY" in terminals else "a member, a method or '}'"
    if "QMARK" in terminals:
        return "a statement or '}'" if "RETURN" in terminals else "an expression"
    if {"POSITION", "RBRACE"} <= terminals:
        return "an effect or '}'"
    if "POSITION" in terminals:
        summary, covered = ["a path"], terminals - {"NUMBER", "RPAR"}
    elif "STRUCT" in terminals:
        summary, covered = ["a type"], {name for name in terminals if _spelling(name).strip("'").isidentifier()}
        covered.add("NAME")
    else:
        summary, covered = [], {name for name in terminals if _spelling(name).strip("'") in SCALAR_WORDS}
    return one_of(summary + sorted(map(_spelling, terminals - covered), reverse=True))


def _spelling(terminal: str) -> str:
    return _TERMINALS.get(terminal) or f"'{_grammar().get_terminal(terminal).pattern.value}'"


def _error_at(offset: int, message: str, text: str, file: str) -> SpecError:
    return SpecError(file, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset), message)
