"""What a routine may do to the elements of a container, in the words of a manual."""

from enum import Enum
from typing import NamedTuple

from ownership.containers.tracing.facts import Fact, Receiver
from ownership.containers.tracing.values import Root
from ownership.ir.types import Field


class Does(Enum):
    """The comments say what a deed's `other` is."""

    START = "start"  # it holds nothing yet
    FIND_EMPTY = "find empty"
    PUT = "put"  # the parameter
    CONSUME = "consume"  # the parameter, which is released since it cannot be put
    COPY = "copy"  # the container that all of the elements come from
    SELECT = "select"  # the container that some of them come from
    DUPLICATE = "duplicate"
    PEEK = "peek"  # the parameter through which it is handed out, or RETURN
    TAKE = "take"  # likewise
    RETURN_TO = "return to"  # the parameter that the removed element was found to be
    OVERWRITE = "overwrite"  # an element that may not be there
    DROP = "drop"
    DROP_ALL = "drop all"
    GIVE_UP = "give up"  # the container that now has all of its nodes
    CALL = "call"  # the receiver
    CALL_ALL = "call all"  # likewise
    LOSE = "lose"


class Deed(NamedTuple):
    does: Does
    root: Root
    field: Field
    other: Root | Receiver | None = None


Deeds = dict[Deed, Fact]
"""Each with the fact that shows it."""
