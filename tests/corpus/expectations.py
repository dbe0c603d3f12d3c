"""Read the comments that say which warnings a program should draw, and compare. See corpus/README.md."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ownership import Kind, Rank
from ownership.findings.selection import is_shown

HIDDEN = (Rank.LIKELY, Rank.ESCAPE, Rank.REFUTED)
MARKER = re.compile(r"//\s*(expect|also|known miss|known false|escapes)\b:?\s*(.*)")


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self):
        return f"{self.file}:{self.line}"


class Finding(NamedTuple):
    place: Place
    kind: Kind
    hidden: str  # its rank, unless it is shown by default

    def __str__(self):
        return f"{self.place}: {self.kind} {self.hidden}".rstrip()


@dataclass
class Expectations:
    expected: Counter = field(default_factory=Counter)
    known_false: Counter = field(default_factory=Counter)
    known_misses: set = field(default_factory=set)
    also: set = field(default_factory=set)
    unchecked: set = field(default_factory=set)  # the files that may draw any escape


def options(text):
    """The keyword arguments of `ownership.check` that `// options: --a-switch --a-number=3` comments ask for."""
    words = (word for line in re.findall(r"^// options: (.*)", text, re.M) for word in line.split())
    pairs = (word.removeprefix("--").partition("=") for word in words)
    return {name.replace("-", "_"): int(value) if value.isdigit() else value or True for name, _, value in pairs}


def read(files):
    found = Expectations()
    for file in files:
        for number, line in enumerate(Path(file).read_text().splitlines(), 1):
            for comment in re.split(r"(?=//)", line):
                if marker := MARKER.match(comment):
                    _add(found, Place(str(file), number), marker[1], marker[2].strip())
    return found


def _add(found, place, marker, text):
    if marker == "expect":
        found.expected.update(_finding(place, each, with_reason=False) for each in text.split(","))
    elif marker == "known false":
        found.known_false[_finding(place, text, with_reason=True)] += 1
    elif marker == "known miss":
        found.known_misses.add(_finding(place, text, with_reason=True))
    elif marker == "also" and not text:
        found.also.add(place)
    elif marker == "escapes" and text == "unchecked":
        found.unchecked.add(place.file)
    else:
        raise ValueError(f"{place}: cannot read '{marker} {text}'")


def _finding(place, text, with_reason):
    words = text.split()
    hidden = words[1] if words[1:] and words[1] in HIDDEN else ""
    if not words or words[0] not in list(Kind) or bool(words[1 + bool(hidden) :]) != with_reason:
        raise ValueError(f"{place}: expected 'KIND [escape]{' REASON' if with_reason else ''}', not '{text.strip()}'")
    return Finding(place, Kind(words[0]), hidden)


def differences(expectations, warnings):
    """One line for each way in which `warnings`, of all ranks, are not what was expected."""
    problems, further = [], set()
    wanted = expectations.expected + expectations.known_false
    for warning in warnings:
        finding = Finding(_place(warning), warning.kind, "" if is_shown(warning) else str(warning.rank))
        others = {_place(note) for note in warning.violations} - {finding.place}
        further |= others
        if wanted[finding]:
            wanted[finding] -= 1
            problems += [f"{place}: unmarked violation of {finding}" for place in others - expectations.also]
        elif finding in expectations.known_misses:
            problems.append(f"{finding} is no longer missed: make it an 'expect'")
        elif not (finding.hidden and finding.place.file in expectations.unchecked):
            problems.append(f"{finding} is unexpected, in '{warning.function}': {warning.message}")
    for finding in wanted.elements():
        mended = finding in expectations.known_false
        problems.append(f"{finding} is {'no longer reported: remove the comment' if mended else 'missing'}")
    problems += [f"{place}: no warning has a further violation here" for place in expectations.also - further]
    return sorted(problems, key=_in_source_order)


def _place(note):
    return Place(note.at.file, note.at.line)


def _in_source_order(problem):
    file, line = re.match(r"(.*?):(\d+):", problem).groups()
    return file, int(line), problem
