"""A *case* is a set of exits that a caller cannot tell apart, with what tells it from the other cases."""

from typing import NamedTuple

from ownership.infer.walk.walker import Exit
from ownership.spec.vocabulary import Set, Test
from ownership.symbolic.ranges import Range


class ExitCase(NamedTuple):
    exits: list[Exit]
    result: Range
    guard: tuple[Test, ...] = ()  # on the arguments
    flags: tuple[Set, ...] = ()  # the numbers that it leaves in out-parameters, where those tell it apart

    @property
    def throws(self) -> bool:
        return self.exits[0].raised
