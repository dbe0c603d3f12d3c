"""Syntax to types."""

from typing import NamedTuple

from lark import Token
from msgspec.structs import replace

from ownership.spec.errors import element_types, suggestion
from ownership.spec.names import looks_like_a_variable, unquote
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Callback, Named, New, Pointer, SpecType, Variable


class Declared(NamedTuple):
    """A parameter, member or result, with its outermost mode kept apart from its type."""

    name: str
    type: SpecType
    mode: New | None
    at: Node


def read_parameters(node: Node, scope: Scope) -> tuple[list[Declared], bool]:
    """The parameters, and whether `...` follows them."""
    parameters = [read_parameter(child, scope) for child in node.children if not isinstance(child, Token)]
    variadic = len(parameters) < len(node.children)
    if len(node.children) == 1 and parameters and _is_plain_void(node.children[0]):
        return [], False
    return parameters, variadic


def read_parameter(node: Node, scope: Scope) -> Declared:
    if node.data == "callback_parameter":
        result, _, name, parameters = node.children
        return Declared(unquote(name), _callback(result, parameters, scope), None, node)
    written, name, *dimensions = node.children
    return read_declared(written, scope, unquote(name) if name else "", len(dimensions))


def read_declared(node: Node, scope: Scope, name: str = "", dimensions: int = 0) -> Declared:
    found: SpecType
    if node.data == "callback":
        result, _, parameters = node.children
        mode, found, depth = None, _callback(result, parameters, scope), dimensions
    else:
        mode, base, *stars = node.children
        depth = len(stars) + dimensions
        found = _base(base, depth, scope)
    for _ in range(depth):
        found = Pointer(found)
    return Declared(name, found, scope.mode(mode) if mode else None, node)


def read_type(node: Node, scope: Scope) -> SpecType:
    """A type inside another, or in a clause."""
    return with_mode(read_declared(node, scope), scope)


def with_mode(declared: Declared, scope: Scope) -> SpecType:
    """Anywhere but on a function's own parameters and result, the mode is part of the type."""
    mode = declared.mode
    if mode is None:
        return declared.type
    if not isinstance(mode.share, bool) or mode.family is not None or mode.blank or mode.nonnull:
        raise scope.error(declared.at, "expected a plain 'own' or 'ref' here")
    if not isinstance(declared.type, Pointer | Variable):
        raise scope.error(declared.at, "expected a pointer or a type variable after 'own' or 'ref' here")
    return replace(declared.type, owns=mode.share)


def _is_plain_void(parameter: Node) -> bool:
    written, *rest = parameter.children
    return rest == [None] and written.children == [None, "void"]


def _callback(result: Node, parameters: Node, scope: Scope) -> Callback:
    declared, _ = read_parameters(parameters, scope)
    return Callback(tuple(with_mode(parameter, scope) for parameter in declared), read_type(result, scope))


def _base(base: Node | Token, depth: int, scope: Scope) -> SpecType:
    if isinstance(base, Token):
        name = unquote(base)
        return Variable(scope.variable(base)) if scope.is_variable(name) or looks_like_a_variable(base) else Named(name)
    if base.data == "scalar":
        return Named(" ".join(base.children))
    if base.data == "tagged":
        return Named(unquote(base.children[-1]))
    token, *written = base.children
    arguments = tuple(read_type(argument, scope) for argument in written)
    if token == "array":
        if len(arguments) != 1 or not depth:
            raise scope.error(token, "expected one element type and a '*', as in 'array<own char *> *'")
        return arguments[0]
    return _instance(token, arguments, scope)


def _instance(token: Token, arguments: tuple[SpecType, ...], scope: Scope) -> Named:
    name = unquote(token)
    if name not in scope.containers:
        advice = suggestion(name, [*scope.containers, "array"]) or "; declare it with 'container'"
        raise scope.error(token, f"unknown container '{name}'{advice}")
    count = scope.containers[name]
    if len(arguments) != count:
        raise scope.error(token, f"expected {element_types(count)} for '{name}', found {len(arguments)}")
    return Named(name, arguments)
