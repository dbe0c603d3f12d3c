"""What the cursors hide, recovered from Clang's own printing of a declaration, in which macros are expanded."""

import re
from functools import cached_property
from itertools import pairwise

from ownership.frontend.libclang.api import clang, text
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import SourceType

_SUPPRESS_INITIALISERS, _TERSE = 6, 17
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w$]+|\S""")
_CLEANUP = re.compile(r"(?:\(\(|gnu::)cleanup\(([\w$]+)\)")
_QUALIFIERS = frozenset({"const", "volatile", "restrict"})


class Unsupported(Exception):
    """A construct that cannot be lowered."""


def cleanup_function(variable: Node) -> Node | None:
    """The function that a variable's `cleanup` attribute names."""
    if not any(child.kind is Kind.ATTRIBUTE for child in variable.children):
        return None
    named = _CLEANUP.search(_print(variable, initialisers=False))
    if named is None:
        return None
    function = variable.tree.find(Kind.FUNCTION, named[1])
    if function is None:
        raise Unsupported(f"the cleanup function '{named[1]}' is not declared at file scope")
    return function


def heading(declaration: Node) -> str:
    """A declaration without its body or initialiser."""
    return _print(declaration, initialisers=False, body=False)


class Printed:
    """A function or variable as tokens. The nth keyword among them belongs to the nth node of its kind."""

    def __init__(self, root: Node) -> None:
        self._root = root

    def for_clauses(self, loop: Node) -> list[Node | None]:
        """A loop's start, condition and step. Its children are only those that are present."""
        present = [child for child in loop.children[:-1] if child.kind is not Kind.VARIABLE]
        if len(present) in (0, 3):
            return [*present] or [None, None, None]
        remaining = iter(present)
        return [next(remaining) if clause else None for clause in self._parts(loop, "for", ";")]

    def generic_choice(self, selection: Node) -> Node:
        """The expression that a `_Generic` stands for."""
        options = selection.children[1:]
        candidates = [option for option in options if option.type is selection.type] or options
        if len(candidates) == 1:
            return candidates[0]
        wanted = _unqualified(_words(selection.children[0].type.decayed))
        labels = [part[: part.index(":")] for part in self._parts(selection, "_Generic", ",")[1:]]
        by_label = {self._resolve(label): option for label, option in zip(labels, options, strict=True)}
        choice = by_label.get(wanted) or by_label.get(("default",))
        if choice is None or choice not in candidates:
            raise Unsupported("cannot tell which branch of a _Generic is selected")
        return choice

    def asm_labels(self, statement: Node) -> list[Node]:
        """The labelled statements to which an `asm goto` may jump."""
        peers = [peer for peer in self._root.walk() if peer.is_asm_goto]
        starts = [index for index, pair in enumerate(pairwise(self._tokens)) if pair == ("goto", "(")]
        names = self._split(statement, peers, starts, ":")[-1]
        return [label for label in self._root.walk() if label.kind is Kind.LABEL and label.name in names]

    @cached_property
    def _tokens(self) -> list[str]:
        return _TOKEN.findall(_print(self._root, initialisers=True))

    def _parts(self, node: Node, keyword: str, separator: str) -> list[list[str]]:
        """What stands in the parentheses after a node's keyword, split at the separator."""
        peers = [
            peer
            for peer in self._root.walk()
            if peer.kind is node.kind or (peer.kind, keyword) == (Kind.RANGE_FOR, "for")
        ]
        starts = [index for index, token in enumerate(self._tokens) if token == keyword]
        return self._split(node, peers, starts, separator)

    def _split(self, node: Node, peers: list[Node], starts: list[int], separator: str) -> list[list[str]]:
        if len(starts) != len(peers):
            raise Unsupported(f"cannot tell the parts of a '{node.first_token}' apart")
        parts: list[list[str]] = [[]]
        depth = 0
        for token in self._tokens[starts[peers.index(node)] + 2 :]:
            depth += (token in "([{") - (token in ")]}")
            if depth < 0:
                break
            if depth == 0 and token == separator:
                parts.append([])
            else:
                parts[-1].append(token)
        return parts

    def _resolve(self, label: list[str]) -> tuple[str, ...]:
        """A type's name with its typedefs replaced."""
        words: list[str] = []
        for word in label:
            tagged = bool(words) and words[-1] in ("struct", "union", "enum")
            typedef = None if tagged else self._root.tree.find(Kind.TYPEDEF, word)
            words += _words(typedef.type) if typedef else [word]
        return tuple(words)


def _words(type_: SourceType) -> list[str]:
    if type_.shape is not type_.canonical.shape:  # an array parameter
        return [*_words(type_.target), "*"]
    return _TOKEN.findall(type_.canonical.spelling)


def _unqualified(words: list[str]) -> tuple[str, ...]:
    outermost = len(words) - words[::-1].index("*") if "*" in words else 0
    return (*words[:outermost], *(word for word in words[outermost:] if word not in _QUALIFIERS))


def _print(declaration: Node, *, initialisers: bool, body: bool = True) -> str:
    policy = clang.getCursorPrintingPolicy(declaration.cursor)
    clang.PrintingPolicy_setProperty(policy, _SUPPRESS_INITIALISERS, not initialisers)
    clang.PrintingPolicy_setProperty(policy, _TERSE, not body)
    printed = text(clang.getCursorPrettyPrinted(declaration.cursor, policy))
    clang.PrintingPolicy_dispose(policy)
    return printed


def aliased(declaration: Node) -> str:
    """The symbol that an `alias` attribute makes this declaration stand for, if it has one."""
    is_marked = declaration.has_attributes and not declaration.in_system_header
    found = re.search(r'\balias\("(\w+)"\)', heading(declaration)) if is_marked else None
    return found[1] if found else ""
