"""What a class is made of, and what the compiler would write for it. A spec's model replaces all of that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from ownership.frontend.libclang import scopes
from ownership.frontend.libclang.coroutines import YIELD
from ownership.frontend.libclang.kinds import RECORDS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.cpp.models.patterns import Bindings, match
from ownership.ir.models import ANY_METHOD, BORROWER, BRANCHING, DESTRUCTOR, EACH, TESTS, ClassModel, Library, Routine
from ownership.ir.types import ITEMS, Field

_BORROWING = ClassModel((), (), {ANY_METHOD: (BORROWER,)})


class Part(NamedTuple):
    field: Field
    type: SourceType
    node: Node | None = None  # a model's parts have none
    word: str = ""  # what its model calls it
    owns: bool = False
    many: bool = False
    aliases: bool = False


class Class:
    def __init__(self, type_: SourceType, name: str, library: Library, class_of: Callable[[SourceType], Class]) -> None:
        self.type = type_
        self.name = name
        self.node = type_.declaration
        self._class_of = class_of
        self._layout: ClassModel | None = None
        self.bindings: Bindings = {}
        self._models: list[ClassModel] = []
        for model in library.classes.get(self.node.cpp.model_name, ()):
            bindings = match(model.patterns, type_.arguments)
            if bindings is not None and not (model.parts and self._layout):
                self._layout = model if model.parts else self._layout
                self.bindings |= bindings
                self._models.append(model)
        for base in self._declared_bases if self.node.cpp.in_library and not self._layout else ():
            self._layout, self.bindings = self._layout or base._layout, base.bindings | self.bindings
            self._models += (each for each in base._models if each is not _BORROWING)
        if self.node.cpp.only_borrows:
            self._models.append(_BORROWING)
        self.is_modelled = bool(self._models)
        self.is_hidden = self.is_modelled or self.node.cpp.in_library  # its real members are not looked at
        self.is_bare = self.is_hidden and not any(each.parts or each.methods for each in self._models)
        self.is_cursor = self.is_modelled and library.is_cursor(self.node.cpp.qualified_name)
        if self.is_modelled and self._outer:
            self.bindings = self._outer.bindings | self.bindings

    @cached_property
    def _outer(self) -> Class | None:
        """The class that it is nested in."""
        is_nested = self.node.cpp.scopes and self.node.cpp.owner.kind in RECORDS
        return self._class_of(self.node.cpp.owner.type) if is_nested else None

    @cached_property
    def element(self) -> Part | None:
        """The element that a cursor is at: the member of its model, or else one of the enclosing container's."""
        if not self.is_cursor:
            return None
        items = self._outer and self._outer.items
        inherited = items and Part(items.field, items.type.target)
        return next(self._modelled_parts(), inherited) or Part(Field(self.name, ""), self.node.tree.integer)

    @property
    def template(self) -> str:
        if self._layout is None or self.is_cursor:
            return ""
        return self.node.cpp.qualified_name + (
            str(len(self.parts)) if any(each.pack for each in self._layout.parts) else ""
        )

    @cached_property
    def bases(self) -> list[Class]:
        return [] if self.is_hidden else self._declared_bases

    @cached_property
    def _declared_bases(self) -> list[Class]:
        return [self._class_of(base) for base in self.type.bases if base.shape is Shape.RECORD]

    @cached_property
    def shared_bases(self) -> list[Class]:
        """The virtual bases that it reaches by several ways. Each way builds and destroys them anew."""
        ways = Counter(
            each
            for base in self.bases
            for each in {*base.virtual_bases, *([base] if base in self.virtual_bases else [])}
        )
        return [each for each in self.virtual_bases if ways[each] > 1]

    @cached_property
    def virtual_bases(self) -> list[Class]:
        own = (base for base in self.bases if self.type.bases.get(base.type))
        return list(dict.fromkeys([*own, *(each for base in self.bases for each in base.virtual_bases)]))

    @cached_property
    def lineage(self) -> list[Class]:
        """Itself and every class that it derives from, hidden or not, nearest first."""
        return list(dict.fromkeys([self, *(each for base in self._declared_bases for each in base.lineage)]))

    @property
    def is_adoptable(self) -> bool:
        return any(model.is_adoptable for each in self.lineage for model in each._models)

    @cached_property
    def parts(self) -> list[Part]:
        if self.is_hidden:
            return [] if self.is_cursor else list(self._modelled_parts())
        closure = self.node.cpp.is_closure
        names = {each: each.first_token for each in self.type.fields} if closure else member_names(self.type)
        return [Part(Field(self.name, name), field.type, field) for field, name in names.items()]

    def _modelled_parts(self) -> Iterator[Part]:
        public = {field.name for each in self.lineage for field in each.type.fields if field.cpp.is_public}
        for part in self._layout.parts if self._layout else ():
            bound = self.bindings.get(part.type)
            for position, given in enumerate(bound if isinstance(bound, list) else [bound]):
                type_ = given if isinstance(given, SourceType) else self.node.tree.integer
                type_ = self.node.tree.integer if type_.shape is Shape.VOID and not part.stars else type_
                for _ in range(part.stars):
                    type_ = type_.pointer
                name = (
                    ITEMS
                    if part.many
                    else part.name
                    if part.name in public
                    else f"${part.name}{position if part.pack else ''}"
                )
                type_ = type_.array if part.many else type_
                yield Part(Field(self.name, name), type_, None, part.name, part.owns, part.many, part.aliases)

    @property
    def items(self) -> Part | None:
        return next((part for part in self.parts if part.many), None)

    @property
    def settings(self) -> list[Class]:
        """The program's own function objects among a container's template arguments, such as a comparator."""
        given = (each for each in self.type.arguments[1:] if isinstance(each, SourceType))
        classes = (self._class_of(each) for each in given if each.shape is Shape.RECORD)
        return [each for each in classes if each.is_callable]

    def _inner(self) -> Iterator[Class]:
        """Its bases, and the classes of its members."""
        yield from self.bases
        held = (part.type.innermost for part in self.parts if not part.many)
        yield from (self._class_of(each) for each in held if each.shape is Shape.RECORD)

    @cached_property
    def components(self) -> list[Class]:
        """Its bases and the classes of its members, however deep."""
        return [each for inner in self._inner() for each in (inner, *inner.components)]

    # Methods

    def routines(self, name: str, *, exactly: bool = False) -> list[Routine]:
        """The overloads that its models give for a method."""
        return [
            each
            for key in (name, ANY_METHOD)[: 2 - exactly]
            for model in self._models
            for each in model.methods.get(key, ())
        ]

    @cached_property
    def is_view(self) -> bool:
        """Whether its model yields its elements to a loop."""
        bodies = (code for routine in self.routines(EACH, exactly=True) for code in routine.body)
        return any((each.form, each.word) == ("name", "yield") for code in bodies for each in code.walk())

    def is_pack(self, word: str) -> bool:
        """Whether its model declares a member with `...`."""
        return self._layout is not None and any(part.pack and part.name == word for part in self._layout.parts)

    def methods(self, kind: Kind, name: str = "") -> list[Node]:
        """Its own, or else those that it inherits under that name."""
        own = [each for each in self.type.methods if each.kind is kind and (not name or each.name == name)]
        if own or kind in (Kind.CONSTRUCTOR, Kind.DESTRUCTOR):
            return own
        return [each for base in self.bases for each in base.methods(kind, name)]

    @cached_property
    def destructor(self) -> Node | None:
        """The one that the program defines."""
        declared = [] if self.is_hidden else self.methods(Kind.DESTRUCTOR)
        return next((each for each in declared if each.cpp.is_provided), None)

    @property
    def destructor_name(self) -> str:
        return f"{self.node.cpp.qualified_name}::~{self.node.cpp.simple_name}@{self.node.cpp.checksum}"

    @property
    def deleter_name(self) -> str:
        return f"delete {self.node.cpp.qualified_name}@{self.node.cpp.checksum}"

    def copier(self, kind: Kind, *, moving: bool) -> Node | None:
        """The constructor or assignment that the program defines for copying or moving it. None means memberwise."""
        declared = [each for each in self.type.methods if each.kind is kind and not each.cpp.is_deleted]
        moves = [each for each in declared if each.cpp.moves] if moving else []
        chosen = next(iter(moves or [each for each in declared if each.cpp.copies]), None)
        return chosen if chosen and chosen.cpp.is_provided else None

    # What can be left out

    @cached_property
    def is_tidy(self) -> bool:
        """Whether a destructor of its own looks after what it holds."""
        if self._layout:
            return DESTRUCTOR in (name for model in self._models for name in model.methods)
        return self.destructor is not None or (self.is_hidden and not self.type.is_plain_data)

    @cached_property
    def has_branching_destructor(self) -> bool:
        """Whether the model of its destructor, or of a method which that calls, has a test or a loop."""
        names = [DESTRUCTOR]
        for name in names:
            routines = self.routines(name, exactly=True)[: 1 if name == DESTRUCTOR else None]
            bodies = (code for routine in routines for code in routine.body)
            for each in (each for code in bodies for each in code.walk()):
                if each.form in (*BRANCHING, *TESTS):
                    return True
                names += [each.word] if each.form == "name" and each.word not in names else []
        return False

    @property
    def allocates(self) -> bool:
        """Whether it is a library's class with memory of its own that no model follows, as a string is."""
        return self.is_hidden and (self.items is not None or (self.is_tidy and not self.parts))

    @property
    def adopts(self) -> bool:
        """Whether its model lets a flag decide what becomes of the elements that it drops."""
        routines = (each for model in self._models for overloads in model.methods.values() for each in overloads)
        codes = (code for routine in routines for statement in routine.body for code in statement.walk())
        return self.items is not None and any((code.form, code.word) == ("select", "dispose") for code in codes)

    @property
    def is_callable(self) -> bool:
        is_closure = any(each.node.cpp.is_closure for each in self.lineage)
        return not self.is_hidden and (is_closure or bool(self.methods(Kind.METHOD, "operator()")))

    @property
    def is_closure(self) -> bool:
        """Whether it is a function object that does nothing with its members but be called."""
        is_built = any(each.cpp.is_provided for each in self.methods(Kind.CONSTRUCTOR))
        return self.is_callable and not (self.destructor or is_built)

    @cached_property
    def is_generator(self) -> bool:
        """Whether it is the promise of a coroutine that yields."""
        return any(scopes.declares(each.node, YIELD) for each in self.lineage)

    @property
    def is_crossing(self) -> bool:
        """Whether it is such a promise, or any promise or awaiter with no destructor to show what its pointers own."""
        if not any(self.methods(Kind.METHOD, name) for name in ("initial_suspend", "await_resume")):
            return False
        return self.is_generator or not self.destructor

    @cached_property
    def has_virtual_destructor(self) -> bool:
        return any(each.cpp.is_virtual for class_ in self.lineage for each in class_.methods(Kind.DESTRUCTOR))

    @cached_property
    def needs_destroying(self) -> bool:
        if self.is_tidy and (self._layout or not self.is_hidden):
            return True
        return self.node.kind is not Kind.UNION and any(each.needs_destroying for each in self._inner())

    @cached_property
    def needs_constructing(self) -> bool:
        """Whether `T object;` does anything."""
        if self.is_hidden:
            return not self.is_inert
        written = any(each.cpp.is_provided for each in self.methods(Kind.CONSTRUCTOR))
        return written or self.has_initialisers or any(each.needs_constructing for each in self._inner())

    @cached_property
    def runs_constructor(self) -> bool:
        """Whether `T object;` runs any of the program's own code."""
        written = not self.is_hidden and any(each.cpp.is_provided for each in self.methods(Kind.CONSTRUCTOR))
        return written or self.has_initialisers or any(each.runs_constructor for each in self._inner())

    @cached_property
    def manages_itself(self) -> bool:
        """Whether it, or anything in it, has a destructor, a copy or a move that the program defines."""
        self.manages_itself = False  # for a class that holds a container of itself
        held = self.items and self.items.type.innermost
        inner = [*self._inner(), *([self._class_of(held)] if held and held.shape is Shape.RECORD else [])]
        return (not self.is_hidden and self._has_special_members) or any(each.manages_itself for each in inner)

    @property
    def _has_special_members(self) -> bool:
        special = (each for each in self.type.methods if each.cpp.copies or each.cpp.moves)
        return bool(self.destructor) or any(each.cpp.is_provided and not each.cpp.is_deleted for each in special)

    @property
    def has_initialisers(self) -> bool:
        return any(initialiser_of(part) for part in self.parts)

    @cached_property
    def is_plain(self) -> bool:
        """Whether copying its bytes copies it."""
        if self.is_hidden:
            return self._layout is None or (self.items is not None and self.is_inert)
        return not self._has_special_members and all(each.is_plain for each in self._inner())

    @cached_property
    def is_as_in_c(self) -> bool:
        """Whether a list in braces fills it as it would in C."""
        if self.is_hidden or self.bases or self.needs_constructing or not self.is_plain:
            return False
        return not any(part.type.is_reference for part in self.parts) and all(each.is_as_in_c for each in self._inner())

    @cached_property
    def is_inert(self) -> bool:
        """Whether it holds no pointer, and so has no bearing on who owns what."""
        self.is_inert = False  # for a class that holds a container of itself
        return all(base.is_inert for base in self.bases) and all(self.holds_nothing(part.type) for part in self.parts)

    def holds_nothing(self, type_: SourceType) -> bool:
        inner = type_.innermost
        return self._class_of(inner).is_inert if inner.shape is Shape.RECORD else inner.shape is not Shape.POINTER


def initialiser_of(part: Part) -> Node | None:
    """The default that a member is declared with."""
    if part.node is None:
        return None
    part.node.tree.expand(part.node)
    written = [child for child in part.node.children if child.is_expression]
    # The others are an array's length, a bit-field's width or a template's argument.
    fitting = written and (written[-1].raw_location.position > part.node.raw_location.position)
    if not fitting or (part.type.shape is Shape.ARRAY and written[-1].type.is_number) or part.node.is_bit_field:
        return None
    return written[-1]


def member_names(record: SourceType) -> dict[Node, str]:
    fields = record.fields
    anonymous = [field for field in fields if not field.name]
    return {field: field.name or f"${anonymous.index(field) + 1}" for field in fields}
