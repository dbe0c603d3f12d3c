"""C++ programs: `classes` and `containers` have the things that can be owned. The code around them extends C's."""

from random import Random

from generator.c.functions import Library
from generator.cpp.classes import Class, Hierarchy, Number
from generator.cpp.containers import Map, Owner, Sequence
from generator.cpp.statements import CppBody
from generator.program import Line, Program, Unit

WEIGHTS = {Class: 2, Hierarchy: 1, Sequence: 3, Map: 2, Owner: 2}


def generate(seed):
    unit = Unit(Random(seed))
    unit.lines += [Line(0, '#include "runtime.hpp"'), Line(0, "")]
    random, kinds = unit.random, [Number(unit)]
    for sort in random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=random.randint(1, 3)):
        kinds.append(sort(unit, random.choice(kinds)))  # a kind holds only those before it, so there are no cycles
    Library(unit, kinds, CppBody).write_entry()
    return Program(seed, ".cpp", tuple(unit.lines), tuple(unit.names))
