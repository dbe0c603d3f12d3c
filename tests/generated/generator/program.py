"""A program's text, where each line knows how it could be got wrong."""

from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

INPUT_BITS = 8
"""A program branches on this many bits, so it can be run on every input."""


@dataclass(frozen=True)
class Line:
    depth: int
    text: str
    faults: dict = field(default_factory=dict)  # a fault's name -> what the line says instead


@dataclass(frozen=True)
class Program:
    seed: int
    suffix: str
    lines: tuple
    names: tuple  # everything that it defines at file scope
    fault: str = ""

    @property
    def title(self):
        return f"seed {self.seed}, {self.fault or 'correct'}"

    @property
    def text(self):
        return "".join(f"{'    ' * line.depth}{line.text}".rstrip() + "\n" for line in self.lines)

    def mutants(self, random, count):
        """Programs with one fault each, which may be harmless. No line moves, so warnings can be compared.

        The sorts of fault take turns, or those with many sites would crowd out the rest.
        """
        sites = defaultdict(list)
        for index, line in enumerate(self.lines):
            for name in line.faults:
                sites[name].append(index)
        ranked = [
            (turn, random.random(), index, name)
            for name, indices in sites.items()
            for turn, index in enumerate(random.sample(indices, len(indices)))
        ]
        return [self._with_fault(index, name) for _, _, index, name in sorted(ranked)[:count]]

    def _with_fault(self, index, name):
        line, words = self.lines[index], name.replace("_", " ")
        wrong = Line(line.depth, f"{line.faults[name]} /* FAULT: {words} */".lstrip())
        lines = (*self.lines[:index], wrong, *self.lines[index + 1 :])
        return replace(self, lines=lines, fault=f"{words} at line {index + 1}")


class Writer:
    """The lines of one definition."""

    def __init__(self):
        self.lines = []
        self.depth = 0

    def line(self, text="", **faults):
        self.lines.append(Line(self.depth, text, {name: wrong for name, wrong in faults.items() if wrong is not None}))

    def release(self, text, **faults):
        """A statement that gives up ownership, so it must run exactly once."""
        self.line(text, **({"dropped_release": "", "repeated_release": f"{text} {text}"} | faults))

    @contextmanager
    def block(self, header="", footer="}", **faults):
        self.line(f"{header} {{".lstrip(), **{name: f"{wrong} {{" for name, wrong in faults.items()})
        self.depth += 1
        yield
        self.depth -= 1
        self.line(footer)


class Unit:
    """A program that is being written."""

    def __init__(self, random):
        self.random = random
        self.lines = []
        self.names = ["run"]
        self._numbers = defaultdict(int)

    def local_name(self, stem):
        self._numbers[stem] += 1
        return f"{stem}{self._numbers[stem]}"

    def global_name(self, stem):
        self.names.append(self.local_name(stem))
        return self.names[-1]

    def chance(self, probability):
        return self.random.random() < probability

    @contextmanager
    def definition(self, header, footer="}"):
        """It is added when it is complete, and so comes after whatever was defined for its sake."""
        out = Writer()
        with out.block(header, footer):
            yield out
        out.line()
        self.lines += out.lines
