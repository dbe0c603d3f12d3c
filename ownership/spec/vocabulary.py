"""What can be said of a function. A written spec and an inferred signature are the same value.

A signature has two halves. Its types give structure: which containers hold what. Its outcomes say
what happens to ownership. `own` on a parameter or a result is shorthand for an effect in every
outcome, so it does not appear in the types here.
"""

from collections.abc import Callable, Sequence
from enum import Enum, StrEnum

from msgspec import Struct, field

from ownership.ir.models import Library
from ownership.ir.operations import Comparison
from ownership.ir.types import Field, Location, plain_name
from ownership.spec.names import is_overload


class _Value(Struct, frozen=True, array_like=True, tag=True, tag_field="is"):
    pass


# Types


class Named(_Value, frozen=True):
    """`int`, `struct node`, or a container with its element types: `stack<T>`."""

    name: str  # without `struct`, `union` or `const`
    arguments: "tuple[SpecType, ...]" = ()


class Variable(_Value, frozen=True):
    """A type variable: a pointer, whether it owns, and the structure behind it.

    With `owns` set (`own T`, `ref T`), only the structure is shared with other uses of the variable.
    A name that starts with `$` stands for a field, a global or their elements, program-wide.
    """

    name: str
    owns: bool | None = None


class Pointer(_Value, frozen=True):
    """`owns` is set only where the pointer is an element: `stack<own char *>`."""

    target: "SpecType"
    owns: bool | None = None


class Callback(_Value, frozen=True):
    """`void (*f)(T)`: the function takes ownership of an argument exactly if that type owns."""

    parameters: "tuple[SpecType, ...]"
    result: "SpecType"


SpecType = Named | Variable | Pointer | Callback


# Clauses of `where`


class Owns(_Value, frozen=True):
    """`own_type(T)` or `ref_type(T)`."""

    variable: str
    owns: bool


class SameOwnership(_Value, frozen=True):
    """`same_ownership(T, U)`: both own or neither does."""

    variable: str
    other: str


class SameType(_Value, frozen=True):
    """`T == stack<U> *`."""

    variable: str
    type: SpecType


class Destroyer(_Value, frozen=True):
    """What a container runs on an element that it drops.

    `destroyer(T, f)` names a parameter, kept as a path. `destroyer(T, own)` says that it releases
    the element, and `destroyer(T, ref)` that it does not.
    """

    variable: str
    by: "Path | bool"


class Freed(_Value, frozen=True):
    """`freed(T, heap)`: the elements are released as plain blocks, so they may own nothing themselves."""

    variable: str
    family: str


Clause = Owns | SameOwnership | SameType | Destroyer | Freed


# Paths


class Step(Enum):
    LOAD = "*"  # the value stored at this address
    INSIDE = "[]"  # some address within the same block

    __hash__ = object.__hash__  # the default is written in Python


RETURN = -1
"""The root of a path that starts at the result."""
STATIC = -2
"""The root of a path that starts at the libraries' own memory, whose members are written alone: `$$rest`."""


class Path(_Value, frozen=True, cache_hash=True):
    """A value reached from a parameter, given by its position, or from the result.

    A `Field` step gives the member's address: `&p->f` is `(f,)`, `p->f` is `(f, LOAD)`, `p->f.g` is
    `(f, g, LOAD)`, `*p` is `(LOAD,)` and `&p[]` is `(INSIDE,)`. An integer is an index: `&p[1]` is `(1,)`.
    A field's record is empty unless it is written out, as in `p->node::next`.
    """

    root: int
    steps: tuple[Field | Step | int, ...] = ()


RESULT = Path(RETURN)
PRIVATE = "$$"
"""Starts the name of a member that a spec adds to a record."""
EACH = "@each"
"""Ends the name of a spec for each of a function's variadic arguments."""
ENTRY = "@entry"
"""Ends a pattern for the program's own functions that a library finds by their names."""
AFTER = "@after"
"""Ends the name of a spec that is also given the result of the previous call."""


class Test(_Value, frozen=True):
    """`return != 0`, `flag == 0`, `p == q`. The condition of a take may test some bits: `flags & 4 != 0`."""

    left: Path
    comparison: Comparison
    right: int | Path
    mask: int = 0


# Effects

Share = bool | str
"""How much ownership moves: all, none, or as much as the named type variable has."""


class Take(_Value, frozen=True):
    """`take p;`: the caller gives up ownership.

    `free p;` is `shallow`: the block alone is released, so what it owns must be gone already.
    `may_take p;` and `may_free p;` are `maybe`: they happen on some calls, and the caller cannot tell on which.
    `take p if (tests);` happens exactly if the tests hold, so it is `maybe` for a caller that does not know that.
    """

    path: Path
    share: Share = True
    family: str | None = None
    shallow: bool = False
    maybe: bool = False
    when: tuple[Test, ...] = ()


class Give(_Value, frozen=True):
    """`give p;`: the caller gains ownership of an object it can already name, such as one more counted reference.

    `detach p;` is `unless_owned`: the object leaves whatever held it, so a caller that owns it already gains nothing.
    """

    path: Path
    share: Share = True
    family: str | None = None
    unless_owned: bool = False


class New(_Value, frozen=True):
    """A pointer or handle that the caller has not seen: `own`, `ref`, `own<T>`, or `unknown` for a share of None."""

    share: Share | None
    family: str | None = None
    blank: bool = False  # what it points to holds no pointers yet
    nonnull: bool = False


class Set(_Value, frozen=True):
    """`*out = own;`, `p->f = q;`, `return = p;`. The target is the result, or a path that ends in a load."""

    target: Path
    source: int | Path | New


class Escape(_Value, frozen=True):
    """`escape p;`: the pointer goes where the model cannot follow."""

    path: Path


class Action(Enum):
    FILL = "fill"  # elements are added
    REMOVE = "remove"  # one element is dropped, through the container's destroyer if it has one
    STEAL = "steal"  # one element is dropped, and no destroyer runs
    DISPLACE = "displace"  # as REMOVE, but only if the key being added is there already
    CLEAR = "clear"  # all are dropped, through the destroyer if there is one
    ABANDON = "abandon"  # all are dropped, and no destroyer runs
    EMPTY = "empty"  # there are none
    DRAIN = "drain"  # all stay in place, but `by` takes their ownership


class Elements(_Value, frozen=True):
    """`clear<T> c;`: something happens to the elements of type `variable` in the container at `path`.

    In `drain<T> c by f;`, `by` is the callback that visits each element. It may also be a type variable.
    """

    action: Action
    path: Path
    variable: str
    by: Share | Path = True


class Overwrite(_Value, frozen=True):
    """`overwrite p;` or `overwrite p from q;`: the bytes at `target` are replaced, by those at `source` if given."""

    target: Path
    source: Path | None = None


Effect = Take | Give | Set | Escape | Elements | Overwrite


def moved_by(effect: Effect) -> Path | None:
    """What an effect takes from the caller, or stores."""
    if isinstance(effect, Set):
        return effect.source if isinstance(effect.source, Path) else None
    return effect.path if isinstance(effect, Take) else None


def block_copied_by(effect: Effect) -> Path | None:
    """The parameter `p` of `escape p[];`, whose bytes go out of sight though the block does not."""
    is_copied = isinstance(effect, Escape) and effect.path.steps == (Step.INSIDE, Step.LOAD)
    return Path(effect.path.root) if isinstance(effect, Escape) and is_copied else None


class Loan(_Value, frozen=True):
    """`borrow p from q;`: `p` points into what the lender `q` keeps. With no path, `invalidate q;` ends all its loans.

    Only path simulation and the replay read these, as no ownership moves.
    """

    lender: Path
    path: Path | None = None
    when: tuple[Test, ...] = ()  # it applies only where these are known to hold


class Quality(StrEnum):
    """The states that need no declaration. Each is said of a pointer, and most are about what it points to."""

    DEFINED = "defined"  # it has been given a value
    UNDEFINED = "undefined"
    ZEROED = "zeroed"
    STACK = "stack"  # it ends when the caller returns
    FREED = "freed"
    KEPT = "kept"  # though it was taken, the caller may go on using it
    NULLABLE = "nullable"  # it must be tested before it is used
    ARBITRARY = "arbitrary"  # of a number: it comes from outside the program, and may be anything
    ORDERING = "ordering"  # of a result: it is zero only if the first two arguments have the same text
    # These three have spaces, so that they take no name that a family may have for a state of its own.
    LENGTH = "length of first"  # of a result: it counts the characters or the elements of the first argument
    DUPLICATE = "copy of last"  # of a result: it has the text of the last argument
    PURE = "function of arguments"  # of a number that is returned: equal arguments give an equal one
    UNIQUE = "unique"  # no other argument, and no global, leads to it; of a new one, it has one reference
    READONLY = "readonly"


class State(_Value, frozen=True):
    """`p is open`, or as a requirement `p is open | idle`. A name is a `Quality`, or a state of a family."""

    path: Path
    names: tuple[str, ...]


class Outcome(_Value, frozen=True, cache_hash=True):
    """One way for a call to end. Paths from parameters mean the values they had when the call began."""

    guard: tuple[Test, ...] = ()
    effects: tuple[Effect, ...] = ()
    throws: bool = False  # it ends in an exception, and has no result
    states: tuple[State, ...] = ()  # what holds afterwards
    loans: tuple[Loan, ...] = ()
    calls_back: bool = False  # it may run the callbacks that were given to earlier calls
    special: bool = False  # `if (tests)`: it applies only where its guard is known to hold, and then the plain do not


def applicable(outcomes: Sequence[Outcome], holds: Callable[[Test], bool]) -> list[int]:
    """The numbers of the outcomes that a call may have, given which tests on its arguments are known to hold."""
    special = [
        number
        for number, outcome in enumerate(outcomes)
        if outcome.special and all(test.left.root == RETURN or holds(test) for test in outcome.guard)
    ]
    return special or [number for number, outcome in enumerate(outcomes) if not outcome.special]


class Parameter(_Value, frozen=True):
    name: str
    type: SpecType


class Signature(_Value, frozen=True):
    """A function with no outcomes never returns. Variadic arguments are borrowed, unless they escape."""

    name: str
    parameters: tuple[Parameter, ...]
    result: SpecType
    outcomes: tuple[Outcome, ...]
    where: tuple[Clause, ...] = ()
    variadic: bool = False
    rest_escapes: bool = False  # `unknown ...`
    requires: tuple[Test | State, ...] = ()  # of every call
    format: tuple[str, int] | None = None  # the format that decides about the variadic arguments, and its parameter


class Container(_Value, frozen=True):
    """A record that holds other people's pointers. Members that the real record lacks are abstract."""

    name: str
    variables: tuple[str, ...]
    members: tuple[Parameter, ...] = ()
    destroyed: tuple[str, ...] = ()  # the variables whose elements go to a destroyer when dropped


class Family(_Value, frozen=True):
    """Allocators and the deallocators that match them."""

    name: str
    resource: bool = False  # something other than memory
    counted: bool = False
    states: tuple[str, ...] = ()  # a new one is in the first, unless its outcome says otherwise
    floating: bool = False  # a new one belongs to whatever first keeps it
    standard: int = -1  # the handles up to this number are meant to stay open


class Trait(StrEnum):
    """What else is known of a member."""

    COUNTER = "counter"  # it counts the references to its object
    TAGGED = "tagged"  # it owns only when a tag or a flag beside it says so
    MIXED = "mixed"  # what it holds is released in some objects and not in others
    DOUBTFUL = "doubtful"  # some code treats it otherwise
    NULLABLE = "nullable"  # it must be tested before it is used
    NONNULL = "nonnull"  # between calls
    PARTIAL = "partial"  # it need not be defined
    READONLY = "readonly"  # what it points to
    IMMORTAL = "immortal"  # of a global object: the references to it need not be counted


class Member(_Value, frozen=True):
    """Without a mode, whether it owns is inferred."""

    name: str
    type: SpecType
    mode: New | None = None
    array: bool = False  # the record holds several in a row
    traits: tuple[Trait, ...] = ()


class Fields(_Value, frozen=True):
    """What the members of a record own, the same in every object. With no name, the members are globals."""

    name: str
    members: tuple[Member, ...] = ()
    union: bool = False

    def over(self, base: "Fields | None") -> "Fields":
        """With the members that only an earlier declaration has."""
        members = {each.name: each for each in (*(base.members if base else ()), *self.members)}
        return Fields(self.name, tuple(members.values()), self.union)


class Conduct(StrEnum):
    """What a function does with one pointer. The first three are said of an argument, and the others of an output."""

    TAKES = "takes"
    BORROWS = "borrows"
    MAY_TAKE = "may_take"
    GIVES = "gives"
    LENDS = "lends"


class Assumption(_Value, frozen=True):
    """`assume f takes p;`: one fact about a function whose body is still analysed for all the others."""

    function: str
    conduct: Conduct
    pointer: str  # as it is written: `p`, `#2`, `return` or `*out`
    at: Location | None = None


class Topic(StrEnum):
    """What a declaration is about."""

    FUNCTION = "function"
    CONTAINER = "container"
    FIELDS = "fields"
    FAMILY = "family"
    CLASS = "class"
    METHOD = "method"
    MODEL = "model"


class Place(_Value, frozen=True):
    """Where one name is declared. The file is as it was given, and columns count characters."""

    topic: Topic
    name: str
    at: Location
    overload: int = 1
    parts: dict[str, Location] = field(default_factory=dict)  # `return`, `#1`, and `.member` where first named
    modes: dict[str, str] = field(default_factory=dict)  # in `fields`, the words such as `own` in each `.member`

    @property
    def key(self) -> str:
        """Of a function, in `Specs.signatures`."""
        return self.name if self.overload == 1 else f"{self.name}@{self.overload}"

    def of(self, part: str) -> Location:
        return self.parts.get(part, self.at)


class Specs(Struct):
    """Everything that a set of spec files declares, by name. A name's second overload is `name@2`."""

    signatures: dict[str, Signature] = field(default_factory=dict)
    containers: dict[str, Container] = field(default_factory=dict)
    families: dict[str, Family] = field(default_factory=dict)
    shipped: frozenset[str] = frozenset()  # the functions whose signatures no user's file gave
    library: Library = field(default_factory=Library)
    fields: dict[str, Fields] = field(default_factory=dict)
    inferred: frozenset[str] = frozenset()  # the functions whose signatures follow `inferred;` in their file
    places: tuple[Place, ...] = ()  # in the order of loading, with those that were replaced
    libraries: frozenset[str] = frozenset()  # the folders of shipped specs that are loaded
    assumptions: tuple[Assumption, ...] = ()  # a later one replaces an earlier one about the same pointer

    def over(self, base: "Specs") -> "Specs":
        """Both, with this one's declarations in the place of those of the same name. A name goes with its overloads."""
        replaced = set(map(plain_name, self.signatures.keys() & base.signatures.keys()))
        kept = {key: each for key, each in base.signatures.items() if not (is_overload(key) and each.name in replaced)}
        return Specs(
            kept | self.signatures,
            base.containers | self.containers,
            base.families | self.families,
            self.shipped | (base.shipped - self.signatures.keys()),
            self.library.over(base.library),
            base.fields | {name: each.over(base.fields.get(name)) for name, each in self.fields.items()},
            self.inferred | (base.inferred - self.signatures.keys()),
            base.places + self.places,
            self.libraries | base.libraries,
            base.assumptions + self.assumptions,
        )

    def is_floating(self, family: str | None) -> bool:
        return family in self.families and self.families[family].floating

    def declared_at(self, place: Place) -> Signature | Container | Fields | Family | None:
        """What is in force under a place's name. None for a model."""
        match place.topic:
            case Topic.FUNCTION:
                return self.signatures.get(place.key)
            case Topic.CONTAINER:
                return self.containers.get(place.name)
            case Topic.FIELDS:
                return self.fields.get(place.name)
        return self.families.get(place.name) if place.topic is Topic.FAMILY else None
