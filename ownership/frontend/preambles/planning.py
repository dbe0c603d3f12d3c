"""Which headers of the C++ library to parse ahead for each file.

A file gets only some that it includes anyway, so it sees nothing more than it would. They may come in any order.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import language_of
from ownership.frontend.preambles.scanning import Scanner, library_of

Plan = dict[CompileCommand, tuple[str, ...]]

FEWEST_SHARERS = 7
"""Of one set of headers. It takes longer to save them than to parse them."""


def plan(commands: Iterable[CompileCommand]) -> Plan:
    alike: dict[object, list[CompileCommand]] = defaultdict(list)
    for command in commands:
        if language_of(command.file, command.flags) == "c++":
            alike[command.directory, command.flags].append(command)
    scanner, planned = Scanner(), Plan()
    for group in (each for each in alike.values() if len(each) >= FEWEST_SHARERS):
        planned.update(_shared({each: library_of((scanner.own_files(each) or {}).values()) for each in group}))
    return planned


def _shared(wanted: dict[CompileCommand, frozenset[str]]) -> Iterator[tuple[CompileCommand, tuple[str, ...]]]:
    """With the commonest headers first, each file gets the longest start that enough of the others have too."""
    counts = Counter(name for names in wanted.values() for name in names)
    left = {command: tuple(sorted(names, key=lambda name: (-counts[name], name))) for command, names in wanted.items()}
    for length in range(max(map(len, left.values())), 0, -1):
        starts = Counter(names[:length] for names in left.values() if len(names) >= length)
        for command in [each for each, names in left.items() if starts[names[:length]] >= FEWEST_SHARERS]:
            yield command, left.pop(command)[:length]
