"""The operations. Each names at most one result, and reads only constants, registers and addresses.

A register holds one number or pointer and has no address. It may be assigned many times. A source
variable whose address is never taken is the register of its own name; temporaries are `%1`, `%2`...
Everything else (a variable whose address is taken, a struct, an array) lives in memory.

Casts leave next to no trace: a pointer cast to an integer, or to another pointer type, is the same value.
"""

import operator
from collections.abc import Callable
from enum import Enum
from typing import Any, Literal, final

from msgspec import Struct

from ownership.ir.types import Field, Location, Type


class _Value(Struct, frozen=True, array_like=True, tag=True, tag_field="op"):
    pass


@final
class Local(_Value, frozen=True):
    """The address of one of the function's variables in memory."""

    name: str


@final
class Global(_Value, frozen=True):
    """The address of a variable with static storage."""

    name: str


@final
class FunctionAddress(_Value, frozen=True):
    name: str


@final
class Method(_Value, frozen=True):
    """Whichever function overrides `name` in the object that is the call's first argument, which is a `record`."""

    name: str
    record: str


@final
class Text(_Value, frozen=True):
    """The address of a string literal, or of other constant data."""

    digest: int | None = None  # of a literal's text
    text: str | None = None  # the text itself, if it is short and has no escapes


Operand = int | str | Local | Global | FunctionAddress | Method | Text
"""An `int` is a constant, with null as 0. A `str` names a register."""


class Assign(_Value, frozen=True):
    """`result = source`."""

    at: Location
    result: str
    source: Operand
    fits: tuple[int, int] | None = None  # the range of the type that it is converted to, if that may change it
    presumed: bool = False  # it is presumed to fit, unless some bound of it says otherwise


class Compute(_Value, frozen=True):
    """`result = operator(operands)` on numbers, by C's operators. Comparisons are branches instead.

    With one operand, `-` and `~` are unary. The operator `distance` subtracts two pointers, `equals` compares
    two floating-point numbers, and `?` gives a number about which nothing is known.
    """

    at: Location
    result: str
    operator: str
    operands: tuple[Operand, ...]
    wraps_at: int = 0  # the width in bits, if the type is unsigned


class Member(_Value, frozen=True):
    """`result = &base->field`."""

    at: Location
    result: str
    base: Operand
    field: Field


class Offset(_Value, frozen=True):
    """`result = base + index`, counted in elements."""

    at: Location
    result: str
    base: Operand
    index: Operand
    stride: int = 0  # the size of an element, if it is a number


class Load(_Value, frozen=True):
    """`result = *address`. `pointer` says that the value points to data: it is no number or function."""

    at: Location
    result: str
    address: Operand
    pointer: bool


class Store(_Value, frozen=True):
    """`*address = source`, with `pointer` as for a load."""

    at: Location
    address: Operand
    source: Operand
    pointer: bool


class Copy(_Value, frozen=True):
    """Overwrite the record or array at `target` with the one at `source`, or with zeros if there is none."""

    at: Location
    target: Operand
    source: Operand | None
    type: Type


class Argument(Struct, frozen=True, array_like=True):
    value: Operand
    type: Type  # before any conversion to `void *`, so that `free(node)` knows what it frees
    key: Operand | None = None  # what tells it from other keys of a map, if its value does not: a string's hash
    unit: int = 0  # the bytes in what it points to, if it is passed as a `void *`


class Handler(Struct, frozen=True, array_like=True):
    type: str | None  # None catches everything
    block: int


class Stage(Struct, frozen=True, array_like=True):
    """One step of an exception's way out: clean up, then try the handlers. With none, it leaves the function."""

    cleanup: "tuple[Operation, ...]"
    handlers: tuple[Handler, ...]


class Timing(Enum):
    """When a callee runs. The body of a coroutine or a thread may outlast the call that starts it."""

    NOW = "now"
    LATER = "later"  # its effects are sure to come, but the caller cannot count on them yet
    PERHAPS = "perhaps"  # likewise, if something resumes it


class Call(_Value, frozen=True):
    """`result = callee(arguments)`; `result` is None when the value is not used.

    A record passed by value is the address of a copy that the caller makes, and ends after the call.
    A record returned by value is written to `into`.

    The front end says in `unwind` where an exception would go. Linking turns that into a branch on the
    register `raised`, for the calls that can throw.
    """

    at: Location
    result: str | None
    callee: Operand
    arguments: tuple[Argument, ...]
    returns: Type
    into: Operand | None = None
    unwind: tuple[Stage, ...] = ()
    raised: str | None = None
    timing: Timing = Timing.NOW


class Throw(_Value, frozen=True):
    """Raise an exception that a handler of any of `types` catches. Linking replaces this by jumps.

    With no types it is raised again by a handler of everything. If it is not `certain`, the block may go on.
    """

    at: Location
    types: tuple[str, ...]
    certain: bool
    unwind: tuple[Stage, ...]
    is_guess: bool = False  # nothing shows that it can happen, so what it leaks is only an escape
    if_named: bool = False  # it counts only if some handler names one of its types


ANY_EXCEPTION, LIBRARY_EXCEPTION = "*", "library *"
"""Among a `Throw`'s types, these stand for every type that the program catches, and for those that are a library's."""


class Change(Enum):
    """What `Items` does. `items` is the address of a container's elements, unless it says otherwise."""

    RESERVE = "reserve"  # gives blank memory in which to make an element
    ADD = "add"  # moves in the element that was made at the first operand; a second is its key
    FIND = "find"  # gives the position of a key, which may be the end
    LACKS = "lacks"  # gives 1 if a key is not there, else 0
    WITHIN = "within"  # `items` is a position, or null. Gives 0 unless an element is there.
    ENSURE = "ensure"  # gives the position of a key, with a null element added if need be
    IDENTIFY = "identify"  # `items` is a position, and the operand is the pointer there
    REMOVE = "remove"  # `items` is the position of the element that is dropped; if `implicit`, it leaves a gap
    TRUNCATE = "truncate"  # drops the elements between two positions
    RESIZE = "resize"  # drops elements or adds null ones, to leave so many
    CLEAR = "clear"
    PAD = "pad"  # adds null elements
    COPY = "copy"  # adds the elements of the operand
    MOVE = "move"  # likewise, and the operand loses them
    ADOPT = "adopt"  # the operand says whether the container releases the elements that it `disposes` of
    # Of an intrusive list. `items` is a link of its kind. The operands are the node and, if it is known, the head.
    LINK = "link"
    UNLINK = "unlink"


class Items(_Value, frozen=True):
    """Something happens to the elements of a specified container. They are read and written as an array's are."""

    at: Location
    result: str | None
    change: Change
    items: Operand
    element: Type
    operands: tuple[Operand, ...] = ()
    name: str = ""  # of the method that does it
    new_key: bool = False  # the keys that come here are plainly all different
    last: bool = False  # what is added goes after the others
    implicit: bool = False  # the program does not ask whether the key is there, and may know that it is
    sought: Operand | None = None  # the key of a look-up itself, if the operand is only what it was made from
    first: bool = False  # what is added goes before the others
    disposes: bool = False  # what is removed or cleared is released, if the container has adopted its elements


class Opaque(_Value, frozen=True):
    """Something outside the model, such as `va_arg` or assembly: it may keep its operands, and yield anything."""

    at: Location
    result: str | None
    operands: tuple[Operand, ...]
    what: str
    leaks: bool = False  # it may leak its operands, or with none something unseen. `what` is the escape's message.


UNWINDING = "unwinding"
"""What an `Opaque` stands for on the way out of an exception that may never be thrown."""

RESUMPTION = "resumption"
"""What one stands for where control passes between coroutines or threads, so that any shared memory may change.

That includes what its operands point to. They do not escape.
"""


class End(_Value, frozen=True):
    """These variables, registers or in memory, go out of scope. A return ends all of them by itself."""

    at: Location
    names: tuple[str, ...]
    raises: bool = False  # by an exception


class Access(Enum):
    """What a `Remark` says of the memory at its address."""

    READS = "reads"
    WRITES = "writes"
    VIEWS = "views"  # the result points into it
    MOVES = "moves"  # it is a container's elements, which may go elsewhere unless they have room for `source`
    REWRITES = "rewrites"  # what the views of it point into may move. With a `source`, it then has room.
    CEDES = "cedes"  # it is a container's elements, which go to another container and stay where they are
    MEASURES = "measures"  # it is the size of a container whose elements hold no pointers. The result is that size.
    RESIZES = "resizes"  # that size becomes `source`
    RESERVES = "reserves"  # they have room from now on
    DROPS = "drops"  # it is a container's elements, each of which is destroyed
    HOLDS = "holds"  # likewise, but not until the container ends
    UNLINKS = "unlinks"  # it is a node that is freed, so the iterator that was passed dangles
    REORDERS = "reorders"  # it is the first of some elements that change places
    COPIES = "copies"  # it is a string, which gets the text of `source`, or one that is not known
    COMPARES = "compares"  # the result says whether it has the same text as `source`
    BINDS = "binds"  # it is the closure on which the function `name` is to be called
    # These two have no address, but 1 if the exception leaves the function. The name lists its types, with `;`.
    RAISES = "raises"
    RECEIVES = "receives"  # a callee's exception comes this way only if it is of one of the types


class Remark(_Value, frozen=True):
    """What a library or the language does with memory, though no ownership moves. Only the simulation sees these."""

    at: Location
    result: str | None
    access: Access
    address: Operand
    name: str = ""  # of the function. Or the register in which `steps` get an element's address.
    steps: "tuple[Operation, ...]" = ()
    source: Operand | None = None


Operation = Assign | Compute | Member | Offset | Load | Store | Copy | Call | Throw | Items | Opaque | Remark | End

Comparison = Literal["==", "!=", "<", "<=", ">", ">="]
COMPARISONS: dict[Comparison, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
NEGATED: dict[Comparison, Comparison] = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
MIRRORED: dict[Comparison, Comparison] = {"==": "==", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}


class Jump(_Value, frozen=True):
    """Go on at any one of `targets`. With none, the path ends here, as after `exit`."""

    at: Location
    targets: tuple[int, ...]


class Branch(_Value, frozen=True):
    """Go to `then` if `left comparison right`, else to `otherwise`. A constant is always on the right."""

    at: Location
    left: Operand
    comparison: Comparison
    right: Operand
    then: int
    otherwise: int
    unsigned: bool = False  # a negative operand counts as a large one


class Return(_Value, frozen=True):
    at: Location
    value: Operand | None
    raises: bool = False  # by an exception


Terminator = Jump | Branch | Return


_WITHOUT_RESULT = frozenset({Store, Copy, Throw, End})


def result_of(operation: Operation) -> str | None:
    """The register that an operation assigns."""
    return None if type(operation) in _WITHOUT_RESULT else operation.result  # type: ignore[union-attr]


_OPERANDS: dict[type, Callable[[Any], tuple[Operand | None, ...]]] = {
    Assign: lambda step: (step.source,),
    Branch: lambda step: (step.left, step.right),
    Call: lambda step: (step.callee, step.into, *[argument.value for argument in step.arguments]),
    Compute: lambda step: step.operands,
    Copy: lambda step: (step.target, step.source),
    End: lambda step: (),
    Items: lambda step: (step.items, *step.operands),
    Jump: lambda step: (),
    Load: lambda step: (step.address,),
    Member: lambda step: (step.base,),
    Offset: lambda step: (step.base, step.index),
    Opaque: lambda step: step.operands,
    Remark: lambda step: (step.address, step.source),
    Return: lambda step: (step.value,),
    Store: lambda step: (step.address, step.source),
    Throw: lambda step: (),
}
"""A table, since `match` takes several times as long."""


def operands_of(step: Operation | Terminator) -> tuple[Operand | None, ...]:
    """Everything that an operation or terminator reads."""
    return _OPERANDS[type(step)](step)


def unwind_of(operation: Operation) -> tuple[Stage, ...]:
    return operation.unwind if type(operation) is Call or type(operation) is Throw else ()


def successors_of(terminator: Terminator) -> tuple[int, ...]:
    if isinstance(terminator, Branch):
        return (terminator.then, terminator.otherwise)
    return terminator.targets if isinstance(terminator, Jump) else ()
