"""The objects that only C++ can name: through references, `this`, captures, and expressions that are lvalues."""

from __future__ import annotations

from ownership.frontend.libclang.kinds import RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import conditions, expressions, places, statements
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import lambdas, terms
from ownership.ir.types import Location


def place(cx: Context, node: Node) -> places.Place | None:
    """None if it is found as in C."""
    match node.kind:
        case Kind.MEMBER:
            return _member(cx, node)
        case Kind.CALL | Kind.IMPLICIT_CAST | Kind.CAST:
            found = terms.of(cx, node)
            return found.place or places.Memory(terms.address(cx, node.at, found), node.type)
        case Kind.CONDITIONAL if terms.is_lvalue(cx, node):
            test, first, second = conditions.test_of(cx, node.children[0]), *node.children[1:]
            chosen = conditions.select(
                cx, node.at, test, lambda: places.address(cx, first), lambda: places.address(cx, second)
            )
            return places.Memory(chosen, node.type)
    if node.operator == ",":
        expressions.effect(cx, node.children[0])
        return places.place(cx, node.children[1])
    if node.operator in (".*", "->*"):
        expressions.values(cx, node.children)
        return places.Memory(cx.builder.borrowed(node.at, "a pointer to a member"), node.type)
    if node.operator in ("=", "++x", "--x") or node.kind is Kind.COMPOUND_ASSIGNMENT:
        result = expressions.value(cx, node)
        if cx.unwrap(node.children[0]).kind is Kind.NAME:
            return places.place(cx, node.children[0])
        copy = places.temporary(cx, node.type)  # to find the place again might repeat a side effect
        places.write(cx, node.at, copy, result)
        return copy
    return None


def named(cx: Context, declaration: Node) -> places.Place | None:
    """None if it is an ordinary variable or function."""
    if declaration in cx.cpp.bound:
        return cx.cpp.bound[declaration]
    if declaration.is_function:
        return None
    if declaration in cx.variables:
        return places.Register(cx.variables[declaration].name) if declaration.type.is_reference else None
    if declaration.has_static_storage:
        if not declaration.has_linkage:  # named by a lambda, or by another's initialiser
            cx.symbols.static_local(declaration, declaration.cpp.owner)
        address = cx.symbols.variable(declaration)
        referred = declaration.type.is_reference and cx.builder.load(declaration.at, address, pointer=True)
        return places.Memory(referred or address, declaration.type.referent)
    if declaration.name in cx.cpp.captures:
        return lambdas.captured(cx, declaration.name).place
    if declaration.kind is not Kind.VARIABLE or not cx.root.is_function:  # a static variable is set from a local one
        return places.Memory(cx.builder.borrowed(declaration.at, declaration.name), declaration.type.referent)
    # Clang does not show where it is declared, as with the range of a `for`.
    declaration.tree.expand(declaration)
    statements.declare(cx, declaration)
    return places.named(cx, declaration)


def this(cx: Context, at: Location) -> terms.Term:
    if lambdas.THIS in cx.cpp.captures and cx.cpp.this is cx.cpp.captures[lambdas.THIS]:
        found = lambdas.captured(cx, lambdas.THIS)
        return found if found.is_class else terms.followed(cx, at, found)
    if cx.cpp.this is None:
        raise Unsupported(f"'this' is out of reach at line {at.line}")
    return cx.cpp.this


def _member(cx: Context, node: Node) -> places.Place:
    member, at = node.referenced, node.at
    base = next((child for child in node.children if child.is_expression), None)
    if member.kind is not Kind.FIELD:  # it is static
        if base:
            expressions.effect(cx, base)
        return places.named(cx, member)
    whole = this(cx, at) if base is None else terms.of(cx, base)
    if not whole.is_class:
        whole = terms.at_address(terms.read(cx, at, whole), whole.type.decayed.target)
    found = member_of(cx, at, whole, member).place
    assert found is not None
    return found


def member_of(cx: Context, at: Location, whole: terms.Term, member: Node) -> terms.Term:
    for holder, name in _way_to(cx, whole, member):
        class_ = cx.types.class_of(holder.type)
        part = next(
            (part for part in class_.parts if part.node is name or (class_.is_hidden and part.word == name.name)), None
        )
        if part is None:  # of a library's class that has no model
            return terms.at_address(cx.builder.borrowed(at, member.name), member.type.referent)
        whole = terms.member(cx, at, whole, part)
    return whole


def _way_to(cx: Context, whole: terms.Term, member: Node) -> list[tuple[Node, Node]]:
    """Each class on the way to a member, with the field that is taken from it. Clang hides the anonymous ones."""
    holder, lineage = member.cpp.owner, terms.class_of(cx, whole).lineage if whole.is_class else []
    if holder.cpp.in_library:
        return [(next((each.node for each in lineage if each.is_modelled), holder), member)]
    if (
        holder.is_unnamed
        and holder.cpp.scopes
        and holder.cpp.owner.kind in RECORDS
        and holder not in (each.node for each in lineage)
    ):
        fields = holder.cpp.owner.type.fields
        for field in (each for each in fields if each.type.shape is Shape.RECORD and each.type.declaration is holder):
            return [*_way_to(cx, whole, field), (holder, member)]
    return [(holder, member)]
