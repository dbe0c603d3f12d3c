"""What files, namespaces and classes declare, templates included."""

from collections.abc import Iterator

from ownership.frontend.libclang.api import clang
from ownership.frontend.libclang.kinds import DECLARATIONS, RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.tree import Tree, children_of

_ENUM, _FUNCTION_TEMPLATE, _CLASS_TEMPLATE, _PARTIAL, _USING, _ALIAS = 5, 30, 31, 32, 35, 36
_TYPE_NAME, _BASE, _TEMPLATE_NAME, _ALIAS_TEMPLATE = 43, 44, 45, 601


def declarations(tree: Tree, scope: Node | None = None) -> Iterator[Node]:
    """All of them outside functions, however deep."""
    for cursor in children_of(scope.cursor) if scope else tree.top_level:
        if (cursor.kind in DECLARATIONS or cursor.kind == Kind.FRIEND) and not _is_made(node := tree.node(cursor)):
            yield node
            if is_scope(node):
                yield from declarations(tree, node)


def _is_made(node: Node) -> bool:
    """Whether it is a function that Clang instantiated, which stands where its template does."""
    if not (node.tree.is_cpp and node.is_function and node.cpp.is_instantiated):
        return False
    template = node.cpp.template
    return node.at == (template.definition or template).at


def is_scope(node: Node) -> bool:
    """Whether it holds other declarations. Of those that libclang does not expose, `export` has no name."""
    if node.kind is Kind.UNEXPOSED_DECLARATION:
        return not node.name
    return is_class(node) or node.kind in (Kind.NAMESPACE, Kind.LINKAGE, Kind.FRIEND)


def is_class(node: Node) -> bool:
    return node.kind in RECORDS or node.cursor.kind in (_CLASS_TEMPLATE, _PARTIAL)


def is_type_name(node: Node) -> bool:
    return node.kind in RECORDS or node.cursor.kind in (Kind.TYPEDEF, _ALIAS, _ENUM)


def is_typedef(node: Node) -> bool:
    return node.cursor.kind in (Kind.TYPEDEF, _ALIAS)


def typedef_in(declaration: Node) -> Node | None:
    """The one that its type, or its result's, is written with. libclang's types forget one that has an attribute."""
    names = (each for each in children_of(declaration.cursor) if each.kind == _TYPE_NAME)
    return next(filter(is_typedef, (declaration.tree.node(each).referenced for each in names)), None)


def alias_template_of(declaration: Node) -> str:
    """The qualified name of the alias template that makes its type, or its result's, if that is a pointer."""
    type_ = declaration.type.result if declaration.is_function else declaration.type
    if not (type_.is_named_pointer or is_typedef(declaration)):
        return ""
    first = next((each for each in children_of(declaration.cursor) if each.kind in (_TYPE_NAME, _TEMPLATE_NAME)), None)
    named = declaration.tree.node(first).referenced if first else None
    return named.cpp.qualified_name if named and named.cursor.kind == _ALIAS_TEMPLATE else ""


def is_callable(node: Node) -> bool:
    return node.is_function or node.cursor.kind == _FUNCTION_TEMPLATE


def is_template(function: Node) -> bool:
    scopes = (function, *function.cpp.scopes)
    return any(each.cursor.kind in (_FUNCTION_TEMPLATE, _CLASS_TEMPLATE, _PARTIAL) for each in scopes)


def is_imported(node: Node) -> bool:
    """`using Base::name;`"""
    return bool(node.cursor.kind == _USING)


def declares(class_: Node, name: str) -> bool:
    """Whether a class has a member of this name, which may be a template."""
    written = class_.cpp.template if class_.cpp.is_instantiated else class_
    return any(class_.tree.node(each).name == name for each in children_of((written.definition or written).cursor))


def bases(class_: Node) -> Iterator[Node | None]:
    """None for one that only an instance would know."""
    for specifier in (each for each in children_of(class_.cursor) if each.kind == _BASE):
        declared = clang.getTypeDeclaration(clang.getCanonicalType(clang.getCursorType(specifier)))
        node = class_.tree.node(declared)
        yield node if is_class(node) else None
