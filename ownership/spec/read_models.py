"""Syntax to models of C++ classes and function templates."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import TypeVar

from lark import Token

from ownership.ir.models import (
    ANY_METHOD,
    BORROWER,
    INTRINSICS,
    ITEM_OPERATIONS,
    NEED_AN_ARGUMENT,
    TESTS,
    ClassModel,
    Code,
    Formal,
    Library,
    Part,
    Pattern,
    Routine,
)
from ownership.spec.errors import suggestion
from ownership.spec.names import unquote
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node, declarations

_Models = TypeVar("_Models")


def read_library(nodes: list[Node], scope: Scope) -> Library:
    """The models of one file, each overload in the order in which it is written."""
    library = Library()
    for node in nodes:
        if node.data == "library":
            names = {unquote(token) for token in node.children if token.type == "NAME"}
            library.unread |= names
            library.borrowing |= names if node.children[-1] == "*" else set()
        elif node.data == "model":
            _add_routine(library.functions, node.children[0], scope)
        elif node.data == "class_model":
            model = _class(node, scope)
            for name in map(unquote, node.children[0].children):
                library.classes[name] = (*library.classes.get(name, ()), model)
    return library


def read_aliases(nodes: list[Node], scope: Scope, known: Library) -> Library:
    """The models that one file's classes and functions share with others. `known` has those of all files together."""
    classes = _aliased([node for node in nodes if node.data == "class_alias"], scope, known.classes, "class")
    functions = _aliased([node for node in nodes if node.data == "model_alias"], scope, known.functions, "function")
    return Library(classes=classes, functions=functions)


def _aliased(aliases: list[Node], scope: Scope, models: dict[str, _Models], kind: str) -> dict[str, _Models]:
    found: dict[str, _Models] = {}
    for names, target in (each.children for each in aliases):
        if (name := unquote(target)) not in models:
            raise scope.error(target, f"no {kind} named '{name}' has a model{suggestion(name, models)}")
        found |= dict.fromkeys(map(unquote, names.children), models[name])
    return found


@cache
def routine_of(text: str) -> Routine:
    """The model of one method. The names in it are not looked up."""
    library = read_library(declarations(f"class C {{ {text} }}", ""), Scope("", frozenset(), {}, {}))
    (routines,) = library.classes["C"][0].methods.values()
    return routines[0]


def _class(node: Node, scope: Scope) -> ClassModel:
    _, patterns, trait, *body = node.children
    if trait:
        scope.require_word(trait, "kind of class", ["cursor", "adoptable"])
    methods: dict[str, tuple[Routine, ...]] = {}
    for part in body:
        if part.data == "routine":
            _add_routine(methods, part, scope)
        elif part.data == "lends":
            for name in (ANY_METHOD if token == "*" else unquote(token) for token in part.children):
                methods[name] = (*methods.get(name, ()), BORROWER)
    written = [part for part in body if part.data == "part"]
    parts = tuple(_part(part, scope) for part in written)
    if trait == "cursor" and parts and (parts[1:] or parts[0].many or parts[0].pack or parts[0].owns):
        raise scope.error(written[-1], "a cursor's only member is the element that it is at, as in 'T *item;'")
    return ClassModel(_patterns(patterns), parts, methods, trait == "cursor", trait == "adoptable")


def _part(node: Node, scope: Scope) -> Part:
    mode, type_, pack, stars, name, many = node.children
    if mode:
        scope.require_word(mode, "mode", ["own", "ref"])
    if mode and not stars:
        raise scope.error(mode, f"only a pointer can be marked '{mode}', as in '{mode} T *pointer;'")
    if mode == "ref" and many:
        raise scope.error(mode, "only a single pointer can be marked 'ref', as in 'ref T *pointer;'")
    depth = len(stars.children) if stars else 0
    return Part(unquote(name), unquote(type_), depth, mode == "own", many is not None, bool(pack), mode == "ref")


def _patterns(node: Node | None) -> tuple[Pattern, ...]:
    return tuple(
        Pattern(unquote(name), _patterns(inner), array is not None, pack is not None, reference is not None)
        for name, inner, array, reference, pack in (each.children for each in (node.children if node else ()))
    )


def _add_routine(routines: dict[str, tuple[Routine, ...]], node: Node, scope: Scope) -> None:
    names, patterns, formals, block = node.children
    read = tuple(map(_formal, formals.children))
    if any(formal.pack for formal in read[:-1]):
        raise scope.error(formals, "only the last parameter can end in '...'")
    routine = Routine(_patterns(patterns), read, _code(block, scope).parts)
    for name in map(unquote, names.children):
        routines[name] = (*routines.get(name, ()), routine)


def _formal(node: Node) -> Formal:
    *sort, name = (unquote(token) for token in node.children if token is not None and token.type == "NAME")
    marks = [str(token) for token in node.children if token is not None]
    return Formal(name, "".join(sort), movable="&&" in marks, pack="..." in marks, indirect="*" in marks)


def _code(node: Node, scope: Scope, is_statement: bool = False) -> Code:
    words = [unquote(child) for child in node.children if isinstance(child, Token)]
    parts = tuple(_code(child, scope, node.data == "block") for child in node.children if isinstance(child, Node))
    if node.data == "assign" and parts[0].form in ("number", "anything", "arithmetic", "mask", "point_to", *TESTS):
        raise scope.error(node, "this is a value, and cannot be assigned to")
    if node.data == "delayed":
        scope.require_word(node.children[0], "kind of block", ["later", "finally"])
    at = scope.place(node) if is_statement and node.children and not scope.is_shipped else None
    return Code(str(node.data), ",".join(words), parts, at)


def check_names(nodes: list[Node], scope: Scope, library: Library, functions: Collection[str]) -> None:
    """Refuse a model that names something undeclared. `library` and `functions` are those of all files together."""
    known = {*INTRINSICS, *functions, *library.functions}
    for node in nodes:
        if node.data == "model":
            _check_routine(node.children[0], scope, known, set(), set())
        for name in map(unquote, node.children[0].children) if node.data == "class_model" else ():
            models = library.classes[name]
            outer = (each.patterns for each in library.classes.get(name.rpartition("::")[0], ()))
            inside = {"this", *(word for model in models for word in _declared_in(model))}
            inside.update(word for patterns in outer for word in _bound_by(patterns))
            items = {part.name for model in models for part in model.parts if part.many}
            for routine in node.find_data("routine"):
                _check_routine(routine, scope, known, inside, items)  # type: ignore[arg-type]


def _declared_in(model: ClassModel) -> Iterator[str]:
    yield from (part.name for part in model.parts)
    yield from model.methods
    yield from _bound_by(model.patterns)


def _bound_by(patterns: tuple[Pattern, ...]) -> Iterator[str]:
    pending = list(patterns)
    while pending:
        yield (pattern := pending.pop()).name
        pending += pattern.inner


def _check_routine(routine: Node, scope: Scope, known: set[str], inside: set[str], items: set[str]) -> None:
    declaring = (each for each in routine.iter_subtrees() if each.data in ("pattern", "formal", "local", "loop"))
    own = inside | {unquote(token) for each in declaring for token in each.children if isinstance(token, Token)}
    for node in routine.iter_subtrees():
        token = node.children[0] if node.children else None
        if node.data in ("name", "allocate", "allocate_array") and isinstance(token, Token):
            if (name := unquote(token)) not in own and name not in known:
                raise scope.error(token, f"unknown name '{name}'{suggestion(token, known | own)}")
        elif node.data == "call":
            _check_call(node, scope, items)  # type: ignore[arg-type]


def _check_call(call: Node, scope: Scope, items: set[str]) -> None:
    callee, *arguments = call.children
    word = callee.children[-1]
    if callee.data == "name":
        if word not in INTRINSICS:
            return
        arity = INTRINSICS[word]
    elif callee.data == "select" and callee.children[0].data == "name" and callee.children[0].children[0] in items:
        if word not in ITEM_OPERATIONS:
            raise scope.error(word, f"elements have no operation '{word}'{suggestion(word, ITEM_OPERATIONS)}")
        arity = ITEM_OPERATIONS[word]
    else:
        return
    if word in NEED_AN_ARGUMENT and not arguments:
        raise scope.error(word, f"'{word}' needs an argument")
    if arity not in (None, len(arguments)):
        raise scope.error(word, f"'{word}' takes {arity} argument{'s' * (arity != 1)}, not {len(arguments)}")
