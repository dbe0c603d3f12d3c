"""C programs: `kinds` and `containers` have the things that can be owned, and `functions` the code around them."""

from random import Random

from generator.c.containers import Array, BorrowingBag, LinkedList, OwningBag
from generator.c.functions import Library
from generator.c.kinds import Record, Text
from generator.program import Line, Program, Unit

WEIGHTS = {Record: 2, LinkedList: 1, Array: 1, OwningBag: 2, BorrowingBag: 1}


def generate(seed):
    unit = Unit(Random(seed))
    unit.lines += [Line(0, '#include "runtime.h"'), Line(0, "")]
    Library(unit, _choose_kinds(unit)).write_entry()
    return Program(seed, ".c", tuple(unit.lines), tuple(unit.names))


def _choose_kinds(unit):
    """Text, and up to three more. A kind holds only those before it, so ownership has no cycles."""
    random, kinds = unit.random, [Text(unit)]
    for sort in random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=random.choice([0, 1, 1, 2, 2, 3, 3])):
        if sort is BorrowingBag:
            kinds.append(sort(unit))
        elif sort is Record:
            kinds.append(sort(unit, random.choices(kinds, k=random.randint(1, 2))))
        else:
            kinds.append(sort(unit, random.choice(kinds)))
    return kinds
