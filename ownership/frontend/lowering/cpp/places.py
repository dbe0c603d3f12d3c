"""The objects that only C++ can name: through references, `this`, captures, and expressions that are lvalues."""

from ownership.frontend.libclang.kinds import RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import branches, conditions, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.cpp.classes import Part
from ownership.frontend.lowering.values import Memory, Place, Term
from ownership.ir.operations import Opaque
from ownership.ir.types import Location

THIS = "this"  # its name among a lambda's captures


def place(cx: Context, node: Node) -> Place | None:
    """None if it is found as in C."""
    match node.kind:
        case Kind.NAME:
            return named(cx, node.referenced)
        case Kind.MEMBER:
            return _member(cx, node)
        case Kind.CALL | Kind.IMPLICIT_CAST | Kind.CAST:
            found = terms.of(cx, node)
            return found.place or Memory(terms.address(cx, node.at, found), node.type)
        case Kind.CONDITIONAL if terms.is_lvalue(cx, node):
            test, first, second = conditions.test_of(cx, node.children[0]), *node.children[1:]
            chosen = branches.select(
                cx, node.at, test, lambda: places.address(cx, first), lambda: places.address(cx, second)
            )
            return Memory(chosen, node.type)
    if node.operator == ",":
        cx.effect(node.children[0])
        return cx.place(node.children[1])
    if node.operator in (".*", "->*"):
        holder, _ = cx.values(node.children)
        cx.builder.emit(Opaque(node.at, member := cx.builder.temporary(), (holder,), "a pointer to a member"))
        return Memory(member, node.type)
    if node.operator in ("=", "++x", "--x") or node.kind is Kind.COMPOUND_ASSIGNMENT:
        result = cx.value(node)
        if cx.unwrap(node.children[0]).kind is Kind.NAME:
            return cx.place(node.children[0])
        copy = places.temporary(cx, node.type)  # to find the place again might repeat a side effect
        places.write(cx, node.at, copy, result)
        return copy
    return None


def named(cx: Context, declaration: Node) -> Place:
    if declaration in cx.cpp.bound:
        return cx.cpp.bound[declaration]
    if declaration.is_function:  # its address may go only to a library, and so be in no operation
        cx.symbols.wanted += [cx.symbols.function(declaration)] if not declaration.in_system_header else []
    if declaration.is_function or declaration in cx.variables:
        return places.named(cx, declaration)
    if declaration.has_static_storage:
        if not declaration.has_linkage:  # named by a lambda, or by another's initialiser
            cx.symbols.static_local(declaration, declaration.cpp.owner)
        address = cx.symbols.variable(declaration)
        referred = declaration.type.is_reference and cx.builder.load(declaration.at, address, pointer=True)
        return Memory(referred or address, declaration.type.referent)
    if declaration.name in cx.cpp.captures:
        return _place_of(_captured(cx, declaration.name))
    if declaration.kind is not Kind.VARIABLE or not cx.root.is_function:  # a static variable is set from a local one
        return Memory(cx.builder.borrowed(declaration.at, declaration.name), declaration.type.referent)
    # Clang does not show where it is declared, as with the range of a `for`.
    declaration.tree.expand(declaration)
    cx.statement(declaration)
    return named(cx, declaration)


def referent(cx: Context, reference: Node, initial: Node) -> Term:
    """The object that a reference variable is bound to. A temporary then lives as long as the variable."""
    while (
        initial.kind is Kind.INITIALISER_LIST
        and len(initial.children) == 1
        and terms.is_lvalue(cx, initial.children[0])
    ):
        initial = initial.children[0]
    found, type_ = _extended(cx, initial), reference.type.target
    if found.place is None and not type_.is_aggregate:  # a number or a pointer that was computed
        return terms.build(cx, reference.at, type_, [found], lasting=True)
    return found


def _extended(cx: Context, node: Node) -> Term:
    """A reference to a member of a temporary extends the life of the whole."""
    inner = terms.without_wrappers(cx, node)
    if inner.kind is Kind.MEMBER and inner.referenced.kind is Kind.FIELD and not inner.referenced.type.is_reference:
        base = next((child for child in inner.children if child.is_expression), None)
        if base and base.type.shape is Shape.RECORD:
            return Term(node.type, member_of(cx, inner.at, _extended(cx, base), inner.referenced).place)
    return terms.of(cx, node, lasting=True)


def this(cx: Context, at: Location) -> Term:
    if THIS in cx.cpp.captures and cx.cpp.this is cx.cpp.captures[THIS]:
        found = _captured(cx, THIS)
        return found if found.is_class else terms.followed(cx, at, found)
    if cx.cpp.this is None:
        raise Unsupported(f"'this' is out of reach at line {at.line}")
    return cx.cpp.this


def _member(cx: Context, node: Node) -> Place:
    member, at = node.referenced, node.at
    base = next((child for child in node.children if child.is_expression), None)
    if member.kind is not Kind.FIELD:  # it is static
        if base:
            cx.effect(base)
        return named(cx, member)
    whole = this(cx, at) if base is None else terms.of(cx, base)
    if not whole.is_class:
        whole = terms.at_address(terms.read(cx, at, whole), whole.type.decayed.target)
    return _place_of(member_of(cx, at, whole, member))


def _place_of(term: Term) -> Place:
    assert term.place is not None
    return term.place


def member_of(cx: Context, at: Location, whole: Term, member: Node) -> Term:
    for holder, name in _way_to(cx, whole, member):
        class_ = cx.types.class_of(holder.type)
        part = next(
            (part for part in class_.parts if part.node is name or (class_.is_hidden and part.word == name.name)), None
        )
        if class_.element and class_.element.word == name.name:
            return terms.at_address(terms.address(cx, at, whole), class_.element.type)
        if part is None and class_.routines(name.name, exactly=True):  # a model's method stands for the member
            found = cx.run_model(at, terms.as_base(whole, class_), name.name, [])
            if found and not found.is_nothing:
                is_place = found.place and not cx.types.element_at(member.type)
                return found if is_place else terms.build(cx, at, member.type.unqualified, [found])
        if part is None:  # of a library's class that has no model
            return terms.at_address(cx.builder.borrowed(at, member.name), member.type.referent)
        whole = terms.member(cx, at, whole, part)
    return whole


def _way_to(cx: Context, whole: Term, member: Node) -> list[tuple[Node, Node]]:
    """Each class on the way to a member, with the field that is taken from it. Clang hides the anonymous ones."""
    holder, lineage = member.cpp.owner, terms.lineage(cx, whole)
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


def _captured(cx: Context, name: str) -> Term:
    closure, at = cx.cpp.captures[name], cx.root.at
    parts = terms.class_of(cx, closure).parts
    if name == THIS:
        part = next(
            part for part in parts if part.field.name not in cx.cpp.captures.keys() - {THIS} and may_be_this(cx, part)
        )
    else:
        part = next(part for part in parts if part.field.name == name)
    return terms.member(cx, at, closure, part)


def may_be_this(cx: Context, part: Part) -> bool:
    held = part.type.target if part.type.shape is Shape.POINTER else part.type
    enclosing = [each for each in cx.root.cpp.scopes if each.kind is Kind.STRUCT and not each.cpp.is_closure]
    return held.shape is Shape.RECORD and not part.type.is_reference and held.declaration in enclosing
