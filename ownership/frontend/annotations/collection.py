"""Gather the marks of what a unit uses, and of everything that a file with annotation comments declares.

A system header is searched only if it declares a function that the unit uses.
"""

from collections.abc import Iterable, Iterator

from ownership.frontend.annotations.attributes import attributes, mentions_nullability, nullability
from ownership.frontend.annotations.comments import Comments
from ownership.frontend.libclang import scopes
from ownership.frontend.libclang.kinds import RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.sources import file_of
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.annotations import Annotations, Mark, Marked, Prototype
from ownership.ir.types import Field, Type
from ownership.ir.units import Unit


def annotations_of(symbols: Symbols, unit: Unit, unmarked: bool) -> Annotations:
    """With `unmarked`, the program's own declarations are listed even if they have no mark."""
    return _Collector(symbols, unit, unmarked).run()


class _Collector:
    def __init__(self, symbols: Symbols, unit: Unit, unmarked: bool) -> None:
        self._symbols = symbols
        self._tree = symbols.tree
        self._unmarked = unmarked
        self._unit = unit
        self._functions = list(self._declarations(symbols.functions[name] for name in unit.declarations))
        own = dict.fromkeys(self._tree.own_files)
        texts = {file: self._tree.contents(file) for file in own | dict.fromkeys(map(file_of, self._functions))}
        self._comments = Comments(self._tree, texts, own)
        self._qualified = any(map(mentions_nullability, texts.values()))
        # Most units have neither, and then only attributes and alias templates can mark anything.
        self._thorough = unmarked or self._qualified or bool(self._comments)
        self._typedefs: dict[Node, tuple[Mark, ...]] = {}
        self._found = Annotations()

    def run(self) -> Annotations:
        found = self._found
        for node in dict.fromkeys([*self._commented(), *self._functions, *self._used_data()]):
            if node.is_function:
                self._function(node)
            elif node.kind in RECORDS:
                for member, field in self._symbols.types.members(node).items():
                    self._member(field, member, node)
            elif node.kind is Kind.VARIABLE:
                self._member(Field("", self._symbols.name_of(node)), node)
            elif scopes.is_typedef(node) and (marks := tuple(self._comments.on(node))):
                type_ = self._symbols.types.convert(node.type)
                found.typedefs.append(Marked(node.name, node.at, type_, marks, system=node.in_system_header))
        found.comments, found.strays = self._comments.written(), self._comments.strays()
        return found

    def _commented(self) -> Iterator[Node]:
        for node in scopes.declarations(self._tree) if self._comments else ():
            if self._comments.may_mark(node) and not (self._tree.is_cpp and scopes.is_template(node)):
                yield node

    def _used_data(self) -> Iterator[Node]:
        symbols, unit = self._symbols, self._unit
        if self._thorough or self._tree.is_cpp:
            yield from self._declarations(symbols.variables[name] for name in unit.globals if name in symbols.variables)
            yield from filter(self._is_readable, map(symbols.types.definition, unit.records))

    def _declarations(self, nodes: Iterable[Node]) -> Iterator[Node]:
        """A prototype has marks that the definition lacks."""
        return (each for node in filter(self._is_readable, nodes) for each in dict.fromkeys((node.first, node)))

    def _is_readable(self, declaration: Node) -> bool:
        return not (self._tree.is_cpp and declaration.cpp.in_library)

    def _function(self, function: Node) -> None:
        types, parameters = self._symbols.types, function.parameters
        marks = (*attributes(function), *self._comments.after(function))
        hidden = any(self._may_be_marked(each.type) or each.has_attributes for each in parameters)
        if not (marks or hidden or self._may_be_marked(function.type.result)):
            return
        this = (
            [Marked("this", function.at, types.this(function))] if self._tree.is_cpp and function.cpp.has_this else []
        )
        passed = (*this, *(self._marked(each, each.type, types.passed(each.type), function) for each in parameters))
        result = self._marked(function, function.type.result, types.convert(function.type.result))
        if marks or self._is_wanted(result, *passed):
            name = self._symbols.name_of(function)
            self._found.functions.append(Prototype(name, passed, result, marks, function.type.is_variadic))

    def _member(self, field: Field, member: Node, record: Node | None = None) -> None:
        if self._may_be_marked(member.type):
            marked = self._marked(member, member.type, self._symbols.types.convert(member.type), record)
            self._found.members += [(field, marked)] if self._is_wanted(marked) else []

    def _may_be_marked(self, type_: SourceType) -> bool:
        return self._thorough or (self._tree.is_cpp and type_.is_named_pointer)

    def _is_wanted(self, *parts: Marked) -> bool:
        has_marks = any(each.marks or each.inherited or each.inner for each in parts)
        return has_marks or (self._unmarked and not parts[0].system)

    def _marked(self, declaration: Node, written: SourceType, type_: Type, holder: Node | None = None) -> Marked:
        marks = self._own(declaration, holder)
        marks += attributes(declaration) if declaration.kind is Kind.PARAMETER else ()
        inherited = inner = tuple[Mark, ...]()
        if typedef := self._may_be_marked(written) and scopes.typedef_in(declaration):
            if typedef.type.unqualified is written.unqualified:
                inherited = self._of_typedef(typedef)
            elif (
                written.shape in (Shape.POINTER, Shape.ARRAY) and typedef.type.unqualified is written.target.unqualified
            ):
                inner = self._of_typedef(typedef)
        system = declaration.in_system_header
        return Marked(declaration.name, declaration.at, type_, tuple(marks), inherited, inner, system)

    def _own(self, declaration: Node, holder: Node | None = None) -> list[Mark]:
        marks = self._comments.on(declaration, holder) + (nullability(declaration) if self._qualified else [])
        if alias := self._tree.is_cpp and scopes.alias_template_of(declaration):
            marks.append(Mark(alias, declaration.at, comment=False))
        return marks

    def _of_typedef(self, typedef: Node) -> tuple[Mark, ...]:
        if typedef not in self._typedefs:
            self._typedefs[typedef] = own = tuple(self._own(typedef))
            base = scopes.typedef_in(typedef)
            if base and base.type.unqualified is typedef.type.unqualified:
                self._typedefs[typedef] = (*own, *self._of_typedef(base))
        return self._typedefs[typedef]
