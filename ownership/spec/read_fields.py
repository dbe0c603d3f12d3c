"""Syntax to what the members of a record own."""

from ownership.spec.names import unquote
from ownership.spec.read_types import read_declared, read_parameter
from ownership.spec.scope import Scope
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Fields, Member, Trait

_TRAITS = [trait.value for trait in Trait]


def read_fields(node: Node, scope: Scope) -> Fields:
    _, name, union, *body = node.children
    members: dict[str, Member] = {}
    for written in body:
        member = _member(written, scope)
        if members.setdefault(member.name, member) is not member:
            raise scope.error(written, f"there is already a member named '{member.name}'")
    return Fields(unquote(name) if name else "", tuple(members.values()), union is not None)


def _member(node: Node, scope: Scope) -> Member:
    written, *traits = node.children
    # Unlike a parameter's, a member's brackets do not make a pointer.
    array = written.data == "parameter" and len(written.children) > 2
    name, type_, mode, _ = read_parameter(written, scope)
    if array:
        type_ = read_declared(written.children[0], scope).type
    if not name:
        raise scope.error(node, "expected a name for this member")
    if mode and (isinstance(mode.share, str) or mode.blank or mode.nonnull or (mode.family and not mode.share)):
        raise scope.error(node, "expected 'own', 'own(family)', 'ref' or 'unknown' here")
    for trait in traits:
        scope.require_word(trait, "trait", _TRAITS)
    return Member(name, type_, mode, array, tuple(map(Trait, traits)))
