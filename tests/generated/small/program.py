"""A small program, and a batch of them in one file."""

from dataclasses import dataclass
from pathlib import Path

HEADERS = {".c": ["#include <stdlib.h>"], ".cpp": ["#include <vector>"]}


@dataclass(frozen=True)
class Program:
    """Each statement has a line of its own, and is indented. Each name at file scope ends in the seed."""

    seed: int
    suffix: str
    inputs: str  # one letter for each parameter of the entry
    lines: tuple[str, ...]

    @property
    def entry(self):
        return f"run_{self.seed}"

    def listing(self):
        """The whole program, numbered as it would be in a file by itself."""
        return "\n".join(f"{number:4} {line}" for number, line in enumerate(Batch([self]).lines, 1))


class Batch:
    """Programs of one language in one file, so that they are compiled and checked at once."""

    def __init__(self, programs):
        self.programs, self.suffix = programs, programs[0].suffix
        header = HEADERS[self.suffix]
        self.lines, self._homes = [*header], {}
        for program in programs:
            for own, line in enumerate(program.lines, len(header) + 1):
                self.lines.append(line)
                self._homes[len(self.lines)] = program, own

    def home(self, line):
        """The program that holds a line of the batch, and the line's number in that program's listing."""
        return self._homes[line]

    def write(self, folder: Path):
        file = folder.resolve() / f"programs{self.suffix}"
        file.write_text("\n".join([*self.lines, ""]))
        return file


def batches(programs, size):
    for suffix in HEADERS:
        alike = [program for program in programs if program.suffix == suffix]
        yield from (Batch(alike[start : start + size]) for start in range(0, len(alike), size))
