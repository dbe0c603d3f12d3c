"""What the checker says of each program in a batch."""

from typing import NamedTuple

import ownership
from ownership import Kind, Rank
from ownership.findings.selection import is_shown


class Claim(NamedTuple):
    """A warning, with its lines numbered as in its program's listing."""

    kind: Kind
    rank: Rank
    shown: bool  # by default
    line: int
    column: int
    message: str
    violations: frozenset[int]
    story: frozenset[int]  # the origin and the steps of the path

    def __str__(self):
        return f"line {self.line}: {self.message} [{self.kind}, {self.rank}]"


def check_all(batch, folder, **options):
    """For each program, its warnings of every rank. `options` are those of `ownership.check`."""
    file = batch.write(folder)
    result = ownership.check(file, all=True, jobs=1, **options)
    if not result.coverage.complete:
        seeds = f"seeds {batch.programs[0].seed} to {batch.programs[-1].seed}"
        raise RuntimeError(
            f"not analysed in {seeds}: {result.coverage.files_failed, result.coverage.functions_skipped}"
        )

    def lines(notes, program):
        homes = (batch.home(note.at.line) for note in notes if note and note.at.file == str(file))
        return frozenset(line for home, line in homes if home is program)

    claims = {program: [] for program in batch.programs}
    for warning in result.warnings:
        program, line = batch.home(warning.at.line)
        said = warning.kind, warning.rank, is_shown(warning), line, warning.at.column, warning.message
        story = lines((warning.origin, *warning.path), program)
        claims[program].append(Claim(*said, lines(warning.violations, program), story))
    return list(claims.values())
