"""Models of C++ templates. What a template does depends on its arguments, so no one signature can describe it.

A spec gives a short body instead, and the front end instantiates that at each call, as a compiler would the real one.
"""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache

from msgspec import Struct, field

from ownership.ir.types import Location


class _Value(Struct, frozen=True):
    pass


class Pattern(_Value, frozen=True):
    """A template's parameter: `T`, `T[]`, `T &`, `T...`, `A<T>` for any instance, `ns::A<T>` for that template's."""

    name: str
    inner: "tuple[Pattern, ...]" = ()
    array: bool = False
    pack: bool = False
    reference: bool = False


class Code(_Value, frozen=True):
    """A statement or an expression. Its `form` is the name of a rule in the grammar."""

    form: str
    word: str = ""  # the name, number or operator that is written in it
    parts: "tuple[Code, ...]" = ()
    at: Location | None = None  # of a statement, unless its model is a shipped one

    def walk(self) -> "Iterator[Code]":
        yield self
        for part in self.parts:
            yield from part.walk()


TESTS = ("compare", "negate", "both", "either")
"""The forms of the expressions that give 1 or 0."""
BRANCHING = ("choice", "loop", "repeat")
"""The forms of the statements that run a block on some paths only."""
_ELEMENT = Code("follow", "", (Code("name", "this"),))


class Formal(_Value, frozen=True):
    """A parameter. `sort` narrows what it accepts: one of `SORTS`, the name of a class, or a pattern of names."""

    name: str
    sort: str = ""
    movable: bool = False
    pack: bool = False
    indirect: bool = False  # it is a pointer to an object of that class


SORTS = ("number", "pointer", "iterator", "range", "null", "callable", "self")
CONSTRUCTOR, DESTRUCTOR, CONVERSION, ANY_METHOD = "constructor", "destructor", "conversion", "*"
FAILED_CAST, FAILED_NEW = "dynamic_cast", "new[]"
"""The models of what happens if a cast to a reference may fail, or an array may be too long."""
FAILED_ADD = "failed add"
"""The model that says what a drafted container's method may throw as it adds an element."""
EACH = "each"
"""The method by which a view yields its elements to a loop."""
DESCENDING = "descending"
"""The method that marks a class of iterators as going from the last element to the first."""

INTRINSICS = {
    "move": 1,
    "construct": None,
    "destroy": 1,
    "vacant": 1,
    "is_used": 0,
    "member": 2,
    "entry": 1,
    "promise_in": 1,
    "resumption": 0,
    "discard": 1,
    "identify": 2,
    "inside": 1,
    "shift": 2,
    "reorder": 1,
    "set_text": None,
    "same_text": 2,
    "length": 1,
    "unfollowed": 1,
    "is_element": 1,
    "lose_sight": 1,
    "yield": 1,
    "indices": 1,
    "best_fit": 2,
    "type_of": 1,
    "move_text": None,
}
"""The functions that a model can call, with how many arguments each takes if that is fixed."""
ITEM_OPERATIONS = {
    "size": 0,
    "end": 0,
    "clear": 0,
    "pad": None,
    "add": None,
    "append": None,
    "prepend": None,
    "relocate": None,
    "invalidate": 1,
    "grow": 0,
    "recount": 1,
    "reserve": None,
    "reject": None,
    "resize": None,
    "find": 1,
    "lacks": 1,
    "ensure": None,
    "remove": 1,
    "detach": 1,
    "adopt": 1,
    "dispose": None,
    "copy": 1,
    "move": 1,
    "swap": 1,
    "truncate": 2,
}
"""Likewise for the methods of a member that is declared with `[]`."""
TAKE_ELEMENTS = ("copy", "move", "swap")
"""Those among them whose argument is another container's elements."""
NEED_AN_ARGUMENT = frozenset({"construct", "move_text", "resize", "ensure"})


class Routine(_Value, frozen=True):
    """One overload. With an empty body it only borrows its arguments."""

    patterns: tuple[Pattern, ...]
    formals: tuple[Formal, ...]
    body: tuple[Code, ...]


BORROWER = Routine((), (Formal("arguments", pack=True),), ())


class Part(_Value, frozen=True):
    """A member of a modelled class."""

    name: str
    type: str  # a template parameter; any other word means a number
    stars: int = 0
    owns: bool = False  # whatever the program does with it
    many: bool = False  # the elements of a container
    pack: bool = False
    aliases: bool = False  # it never owns


class ClassModel(_Value, frozen=True):
    """With no parts, it only adds methods to other models of the same name."""

    patterns: tuple[Pattern, ...]
    parts: tuple[Part, ...]
    methods: dict[str, tuple[Routine, ...]]
    is_cursor: bool = False
    is_adoptable: bool = False  # an object may have a parent that deletes it, and leaves that if it is deleted first


class Library(Struct):
    """All the models, by qualified name. The first that fits is used."""

    unread: frozenset[str] = frozenset()  # namespaces, and patterns of headers, whose functions' bodies are never read
    classes: dict[str, tuple[ClassModel, ...]] = field(default_factory=dict)
    functions: dict[str, tuple[Routine, ...]] = field(default_factory=dict)
    borrowing: frozenset[str] = frozenset()  # those of `unread` where a function that has no model only borrows

    def entry_for(self, namespace: str, header: str) -> str | None:
        """The one of `unread` that covers a declaration."""
        return namespace if namespace in self.unread else _pattern_for(self.unread, header)

    def has(self, name: str) -> bool:
        """Whether a qualified name is in one of the namespaces."""
        return "::" in name and name.partition("::")[0] in self.unread

    def is_in_container(self, name: str) -> bool:
        """Whether a class is nested in one whose model has elements, and has no members of its own in a model."""
        outer = self.classes.get(name.rpartition("::")[0], ())
        has_elements = any(part.many for model in outer for part in model.parts)
        return has_elements and not any(model.parts for model in self.classes.get(name, ()))

    def is_cursor(self, name: str) -> bool:
        """Whether a class stands for a position among a container's elements.

        It is marked so, or it is in a container and one of its methods gives the element at `this`.
        """
        models = self.classes.get(name, ())
        bodies = (each.body for model in models for routines in model.methods.values() for each in routines)
        results = (each for body in bodies if body and body[0].form == "result" for each in body[0].parts)
        return any(model.is_cursor for model in models) or (self.is_in_container(name) and _ELEMENT in results)

    def over(self, base: "Library") -> "Library":
        """Both libraries, with this one's models tried first."""
        classes = {
            name: self.classes.get(name, ()) + base.classes.get(name, ()) for name in base.classes | self.classes
        }
        functions = {
            name: self.functions.get(name, ()) + base.functions.get(name, ())
            for name in base.functions | self.functions
        }
        return Library(self.unread | base.unread, classes, functions, self.borrowing | base.borrowing)


@cache
def _pattern_for(patterns: frozenset[str], header: str) -> str | None:
    return next((each for each in sorted(patterns) if "/" in each and fnmatchcase(header, each)), None)
