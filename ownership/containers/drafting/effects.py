"""An *element effect* is one thing that a path does to a container's elements, such as putting or dropping one."""

from enum import Enum
from typing import NamedTuple

from ownership.containers.tracing.facts import ElementCall, Fact
from ownership.containers.tracing.values import Root
from ownership.ir.types import Field


class EffectKind(Enum):
    """The kinds of element effect, which drafts sort by name. In a comment, what follows the colon is `other`."""

    INIT = "init"  # the container is set up, with no element
    FIND_EMPTY = "find empty"  # the container is found to have no element
    PUT = "put"  # a parameter is stored: its position
    CONSUME = "consume"  # a parameter is released instead of being stored: its position
    COPY = "copy"  # all the elements of another container are stored: its root
    SELECT = "select"  # some elements of another container are stored: its root
    DUPLICATE = "duplicate"  # a callback's result is stored
    PEEK = "peek"  # an element is handed out, and stays: the output parameter, or `RETURN`
    TAKE = "take"  # an element is handed out, and removed: the output parameter, or `RETURN`
    REMOVE_INPUT = "remove input"  # the element that equals a parameter is removed: that parameter
    OVERWRITE = "overwrite"  # a cell that may hold an element is overwritten
    DROP = "drop"  # one element is removed, and not handed out
    DROP_ALL = "drop all"
    SPLICE = "splice"  # all the nodes are linked into another container: its root
    CALL = "call"  # one element is passed to a function: the `ElementCall`
    CALL_ALL = "call all"  # every element is passed to a function: the `ElementCall`
    ESCAPE = "escape"  # elements go where they cannot be followed


class ElementEffect(NamedTuple):
    kind: EffectKind
    root: Root  # the container: a parameter's position, or `RETURN`
    field: Field  # the member that holds the elements
    other: Root | ElementCall | None = None


ElementEffects = dict[ElementEffect, Fact]
"""Each effect, with the fact that is the evidence for it."""
