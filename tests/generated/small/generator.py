"""A whole program from a seed: some globals, a box, a few static helpers, and an entry."""

import re
from random import Random
from typing import NamedTuple

from small import dialects
from small.conditions import Conditions
from small.program import Program
from small.statements import Scope, Statements, block

MOST_HELPERS = 3
MOST_FAILURES = 2
"""How many allocations may fail without ending the run."""


class Helper(NamedTuple):
    name: str
    result: str
    parameters: list[str]


def generate(seed):
    """Every fourth seed gives C++."""
    random = Random(seed)
    dialect = dialects.CPP if seed % 4 == 3 else random.choice([dialects.MALLOC, dialects.CALLOC])
    inputs = random.choice(["ab", "abc"])
    lines = _Writer(random, dialect).program(inputs)
    return Program(seed, dialect.suffix, inputs, tuple(line.replace("@", str(seed)) for line in lines))


class _Writer:
    def __init__(self, random, dialect):
        self.random, self.dialect = random, dialect
        self.has_box = random.random() < 0.4
        self.global_pointers = ["kept_@"] * (random.random() < 0.3)
        self.global_flags = ["mode_@"] * (random.random() < 0.3)
        self.helpers, self.definitions, self.failures = [], [], 0

    def program(self, inputs):
        entry = self._entry(inputs)
        lines = ["int sink_@;"]
        lines += [f"static int *{name};" for name in self.global_pointers]
        lines += [f"static int {name};" for name in self.global_flags]
        if self.has_box:
            lines += [self.dialect.box_definition, *(self._special_members() if self.dialect.is_cpp else [])]
        return [*lines, *self.definitions, *entry]

    def take_failure(self):
        self.failures += 1
        return self.failures <= MOST_FAILURES

    def helper(self):
        """One to call. It is written on demand, so that every helper has a caller."""
        if len(self.helpers) == MOST_HELPERS or (self.helpers and self.random.random() < 0.3):
            return self.random.choice(self.helpers)
        box = f"{self.dialect.box} *s"
        shapes = [["int *p"], ["int *p"], ["int **out"], [], *([[box], [box, "int *p"]] * self.has_box)]
        parameters = [*self.random.choice(shapes), "int n"]
        result = self.random.choice(["void", "int", "int", "int *"]) if len(parameters) > 1 else "int *"
        helper = Helper(f"help{len(self.helpers)}_@", result, parameters)
        self.helpers.append(helper)
        head = f"static {result} {helper.name}({', '.join(parameters)})".replace("* ", "*")
        self.definitions += _function(head, self._helper_body(helper, takes_box=box in parameters))
        return helper

    def _scope(self, result, pointers, numbers, flags):
        flags = [*flags, *self.global_flags]
        return Scope(result, [*pointers, *pointers, *self.global_pointers], [*numbers, *numbers, *flags], flags)

    def _helper_body(self, helper, takes_box):
        named = {"int *p": "p", "int **out": "*out"}
        pointers = [named[each] for each in helper.parameters if each in named] + ["s->item"] * takes_box
        make = Statements(self, self._scope(helper.result, pointers or ["p"], ["n"], ["s->flag"] * takes_box))
        body = [] if pointers else ["int *p = 0;", *make.allocate("p")]
        if make.chance(0.4):
            return [*body, *make.some(1, 2, 1), *([] if helper.result == "void" else make.leave())]
        # The usual shape: it acts on one outcome only, and its result says which.
        first = make.scope.pointers[0]
        acts = [make.release(first), make.copy(), *([make.allocate(first)] if first != "p" else [])]
        endings = {"void": ["return;"] * 2, "int": ["return 1;", "return 0;"], "int *": ["return 0;", *make.leave()]}
        acted, otherwise = endings[helper.result]
        if self.dialect.is_cpp and make.chance(0.3):
            acted = "throw 1;"
        return [*body, *block(f"if ({make.conditions.draw()})", [*self.random.choice(acts), acted]), otherwise]

    def _special_members(self):
        item = self.random.choice(["0", self.dialect.allocate])
        release = [self.dialect.release.format("item")]
        destructor = self.random.choice([release, release, block("if (!flag)", release), []])
        return [*block("box_@::box_@()", [f"item = {item};", "flag = 0;"]), *block("box_@::~box_@()", destructor)]

    def _entry(self, inputs):
        pointers = ["p", "q"][: self.random.randint(1, 2)]
        owners = [*pointers, *["s->item"] * self.has_box]
        scope = self._scope("int", owners, inputs, ["f", *["s->flag"] * self.has_box])
        make = Statements(self, scope)
        make.is_entry = True
        start = [f"{name} = 0;" for name in (*self.global_pointers, *self.global_flags)]
        start += [line for name in inputs for line in self._reduce(name)]
        end = [self.dialect.release.format(each) for each in (*owners, *self.global_pointers) if make.chance(0.8)]
        if self.has_box:
            scope.box = "s"
            start, end = self._with_box(make, start, end)
        if self.dialect.is_cpp and make.chance(0.3):
            scope.vector = "v"
            start.append("std::vector<int *> v;")
            end += block("for (int *e : v)", ["delete[] e;"]) if make.chance(0.8) else []
        start += [f"{flag} = {Conditions(self.random, inputs).value()};" for flag in scope.flags if make.chance(0.5)]
        start += [line for pointer in pointers if make.chance(0.75) for line in make.allocate(pointer)]
        head = f"int run_@({', '.join(f'int {name}' for name in inputs)})"
        declarations = [f"int {', '.join(f'*{name} = 0' for name in pointers)}, f = 0;"]
        return _function(head, [*declarations, *start, *make.some(2, 4, 2), *end, "return 0;"])

    def _with_box(self, make, start, end):
        """The entry's first and last statements, with those added that make and release the box."""
        box = self.dialect.box
        if self.dialect.is_cpp:
            end = [line for line in end if "s->item" not in line or make.chance(0.2)]  # There is a destructor.
            if make.chance(0.5):
                return [*start, f"{box} local, *s = &local;"], end
        start = [*start, f"{box} *s = {self.dialect.new_box};", *([] if self.dialect.is_cpp else ["if (!s) abort();"])]
        release = self.dialect.release_box.format("s")
        early = block(f"if ({make.conditions.draw()})", [release]) if make.chance(0.15) else []
        return start, [*early, *end, *([release] if make.chance(0.9) else [])]

    def _reduce(self, name):
        """The runtime tries 0 to 4 for `a` and `b`, and 0 and 1 for `c`. Any other value acts as one of those."""
        if name == "c":
            return [self.random.choice(["c &= 1;", "c = c != 0;"])]
        return (
            [f"{name} &= 3;"] if self.random.random() < 0.7 else block(f"if ({name} < 0 || {name} > 3)", ["return 0;"])
        )


def _function(head, body):
    uses_temporary = any(re.match(r"\s*t = ", line) for line in body)
    return block(head, [*["int *t = 0;"] * uses_temporary, *body])
