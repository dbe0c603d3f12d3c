"""The branches of `#if` that the build may compile though we did not read them, or the other way round."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ownership.frontend.libclang.preprocessor import skipped_lines
from ownership.frontend.libclang.tree import Tree
from ownership.frontend.preprocessing.text import NAME, Group, code_of, directives_in, groups_in, reserved_in, text_of
from ownership.ir.types import Location
from ownership.ir.units import Skipped

Skips = dict[str, list[range]]
"""For each of the program's own files, the lines that the preprocessor passed over."""


class Doubt(NamedTuple):
    """Macros that the build's compiler may define otherwise than we do."""

    names: re.Pattern[str]
    reason: str


class _Branch(NamedTuple):
    at: Location
    title: str
    group: Group
    number: int
    parent: int  # the line of the directive that it is under, or 0

    def is_skipped(self, skips: Skips) -> bool:
        return any(self.at.line in lines for lines in skips[self.at.file])

    def is_outermost(self, skips: Skips) -> bool:
        return not any(self.parent in lines for lines in skips[self.at.file])


def skips_in(tree: Tree) -> Skips:
    return {path: skipped_lines(tree, file) for file, path in tree.own_files.items()}


def read_otherwise(ours: Skips, build: Skips, reason: str) -> Iterator[Skipped]:
    """The branches that one parse took and the other did not."""
    for branch in _branches(file for file in ours if file in build):
        differs = branch.is_skipped(ours) != branch.is_skipped(build)
        if (
            differs
            and branch.is_outermost(ours)
            and branch.is_outermost(build)
            and branch.group.has_code(branch.number)
        ):
            yield Skipped(branch.title, branch.at, reason)


def in_doubt(files: Iterable[str], doubt: Doubt, given: set[str]) -> set[bytes]:
    """The doubtful macros that the files mention, and the macros of their own that depend on those."""
    texts = list(map(text_of, files))
    mentioned = {name.encode() for text in texts for name in reserved_in(text) if doubt.names.fullmatch(name)}
    if not mentioned:
        return set()
    rules: list[tuple[set[bytes], set[bytes]]] = []  # names that are used, and the macros that then depend on them
    for code in map(code_of, texts):
        macros = (each.macro for each in directives_in(code) if each.word == b"define")
        rules += [(set(NAME.findall(body)), {name}) for name, body in macros]
        rules += [(_tested(each, len(each.branches)), {name for name, _ in each.macros}) for each in groups_in(code)]
    names = mentioned - {name for _, defined in rules for name in defined} - set(map(os.fsencode, given))
    while more := {name for used, defined in rules if not used.isdisjoint(names) for name in defined} - names:
        names |= more
    return names


def skipped_on(names: set[bytes], skips: Skips, reason: str) -> Iterator[Skipped]:
    """The branches that were passed over for a test of one of `names`."""
    for branch in _branches(skips):
        is_unread = branch.is_skipped(skips) and branch.is_outermost(skips)
        if is_unread and names & _tested(branch.group, branch.number + 1) and branch.group.has_code(branch.number):
            yield Skipped(branch.title, branch.at, reason)


def _tested(group: Group, count: int) -> set[bytes]:
    return {name for each in group.branches[:count] for name in NAME.findall(each.rest)}


def _branches(files: Iterable[str]) -> Iterator[_Branch]:
    for file in files:
        text = text_of(file)
        around: list[tuple[int, range]] = []  # the line and the offsets of each branch so far, the outer ones first
        for group in reversed(groups_in(code_of(text))):
            parent = next((line for line, span in reversed(around) if group.branches[0].start in span), 0)
            for number, directive in enumerate(group.branches[:-1]):
                line = text.count(b"\n", 0, directive.start) + 1
                around.append((line, range(directive.start, group.branches[number + 1].start)))
                title = b" ".join([b"#" + directive.word, *directive.rest.split()]).decode(errors="replace")
                yield _Branch(Location(file, line, 1), title, group, number, parent)
