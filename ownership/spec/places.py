"""Where each declaration stands in its file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from lark import Token

from ownership.ir.types import Location
from ownership.spec.names import unquote
from ownership.spec.syntax import Node, first_token
from ownership.spec.vocabulary import Place, Topic


def places_in(nodes: list[Node], file: str) -> list[Place]:
    reader = _Reader(file)
    return [place for node in nodes for place in reader.places(node)]


def in_force(places: Sequence[Place]) -> list[Place]:
    """Those that no later file replaces. Models and fields add to the earlier ones instead."""
    latest = {(place.topic, place.name): place.at.file for place in places}
    replaceable = (Topic.FUNCTION, Topic.CONTAINER, Topic.FAMILY)
    return [each for each in places if each.topic not in replaceable or latest[each.topic, each.name] == each.at.file]


class _Reader:
    def __init__(self, file: str) -> None:
        self._file = file
        self._overloads: Counter[str] = Counter()

    def places(self, node: Node) -> Iterator[Place]:
        if node.data == "function":
            _, result, names, parameters, *behaviour = node.children
            parts = {"return": self._at(result)}
            parts |= {f"#{number}": self._at(each) for number, each in enumerate(parameters.children, 1)}
            yield from self._functions(names, self._members_named(behaviour) | parts)
        elif node.data == "borrows":
            yield from self._functions(node, {})
        elif node.data == "family":
            yield self._place(Topic.FAMILY, node.children[0])
        elif node.data == "container":
            name, _, *members = node.children
            yield Place(Topic.CONTAINER, unquote(name), self._at(name), parts=self._members(members))
        elif node.data == "fields":
            word, name, _, *members = node.children
            parts = self._members([member.children[0] for member in members])
            modes = {part: _modes(member) for part, member in zip(parts, members, strict=True)}
            yield Place(Topic.FIELDS, unquote(name) if name else "", self._at(name or word), parts=parts, modes=modes)
        elif node.data == "model":
            yield from (self._place(Topic.MODEL, name) for name in node.children[0].children[0].children)
        elif node.data == "class_model":
            yield from self._classes(node)
        elif node.data in ("class_alias", "model_alias"):
            topic = Topic.CLASS if node.data == "class_alias" else Topic.MODEL
            yield from (self._place(topic, name) for name in node.children[0].children)

    def _functions(self, names: Node, parts: dict[str, Location]) -> Iterator[Place]:
        for token in names.children:
            name = unquote(token).removeprefix("::")
            self._overloads[name] += 1
            yield Place(Topic.FUNCTION, name, self._at(token), self._overloads[name], parts)

    def _members(self, members: list[Node]) -> dict[str, Location]:
        return {f".{unquote(name)}": self._at(name) for name in map(_member_name, members) if name}

    def _members_named(self, behaviour: list[Node | None]) -> dict[str, Location]:
        steps = (each for node in behaviour if node for each in node.iter_subtrees() if each.data in ("arrow", "dot"))
        tokens: list[Any] = [step.children[2] or step.children[1] for step in steps]
        tokens.sort(key=self._at, reverse=True)
        return {f".{unquote(token).rpartition('::')[2]}": self._at(token) for token in tokens}

    def _classes(self, node: Node) -> Iterator[Place]:
        names, _, _, *body = node.children
        lists = (part.children[0] if part.data == "routine" else part for part in body if part.data != "part")
        methods = [token for each in lists for token in each.children if token != "*"]
        for name in names.children:
            yield self._place(Topic.CLASS, name)
            yield from (Place(Topic.METHOD, f"{unquote(name)}::{unquote(each)}", self._at(each)) for each in methods)

    def _place(self, topic: Topic, name: Token) -> Place:
        return Place(topic, unquote(name), self._at(name))

    def _at(self, part: Node | Token) -> Location:
        token = first_token(part)
        return Location(self._file, token.line or 1, token.column or 1)


def _modes(member: Node) -> str:
    return " ".join(word for mode in member.find_data("mode") for word in mode.children if isinstance(word, Token))


def _member_name(node: Node) -> Token | None:
    position = {"parameter": 1, "callback_parameter": 2}.get(node.data)
    return node.children[position] if position else None
