"""The checker's ranks, held against what the runs of a program show."""

import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ownership import Kind, Rank
from small.claims import Claim, check_all
from small.program import Batch, Program
from small.runs import Run, is_statement, run_all


def try_all(batch):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return list(map(Trial, batch.programs, run_all(batch, folder), check_all(batch, folder)))


@dataclass
class Trial:
    program: Program
    runs: list[Run]
    claims: list[Claim]

    def unwitnessed(self):
        """The confirmed warnings that no run shows."""
        return [claim for claim in self._ranked(Rank.CONFIRMED) if not self._showing(claim)]

    def contradicted(self):
        """The refuted warnings that a run shows, each with that run.

        A fault does not count if a warning of its kind that is not refuted accounts for it. The same block may leak at
        another place, and a helper's release may be the second for a reason that is reported in its caller.
        """
        found = {}
        for claim in self._ranked(Rank.REFUTED):
            standing = [other for other in self.claims if other.kind is claim.kind and other.rank is not Rank.REFUTED]
            for run, fault in self._showing(claim):
                if not any(_accounts_for(other, fault) for other in standing):
                    found.setdefault(claim, run)
        return found

    def faults(self):
        """Each fault, with the first run that shows it."""
        return {fault: run for run in reversed(self.runs) for fault in run.faults}

    def missed(self):
        """The faults that draw no default warning."""
        shown = [claim for claim in self.claims if claim.shown]
        return [fault for fault in self.faults() if not any(_accounts_for(claim, fault) for claim in shown)]

    def counts(self):
        """Keyed by a column of the benchmark's table and a kind."""
        columns = {
            "confirmed": self._ranked(Rank.CONFIRMED),
            "unwitnessed": self.unwitnessed(),
            "refuted": self._ranked(Rank.REFUTED),
            "contradicted": self.contradicted(),
            "faults": self.faults(),
            "missed": self.missed(),
        }
        return Counter((column, each.kind) for column, members in columns.items() for each in members)

    def describe(self):
        """What is wrong with the ranks, what the runs show, and the whole program."""
        lines = [f"seed {self.program.seed}:"]
        for claim in self.unwitnessed():
            reached = any(self._passed(run, claim.line) for run in self.runs)
            lines.append(f"  no run {'shows' if reached else 'reaches'} {claim}")
        lines += [f"  the run with {run.inputs} shows {claim}" for claim, run in self.contradicted().items()]
        for (kind, stack), run in sorted(self.faults().items()):
            where = "of the block from" if kind is Kind.LEAK else "at"
            lines.append(f"  seen: {kind} {where} line {' > '.join(map(str, stack))}, with {run.inputs}")
        return "\n".join([*lines, self.program.listing()])

    def _ranked(self, rank):
        return [claim for claim in self.claims if claim.rank is rank]

    def _passed(self, run, line):
        return line in run.passed or not is_statement(Batch([self.program]).lines[line - 1])

    def _showing(self, claim):
        """Each run and fault that bears a warning out.

        A leak's run must pass the warning's line and lose its block. Any other fault has that line on its stack.
        A double free may be placed where an object gets a second owner, and its path then names the second release.
        """
        alike = [(run, fault) for run in self.runs for fault in run.faults if fault.kind is claim.kind]
        if claim.kind is Kind.LEAK:
            return [
                (run, fault) for run, fault in alike if _names_block(claim, fault) and self._passed(run, claim.line)
            ]
        is_led_to = claim.kind is Kind.DOUBLE_FREE and claim.rank is Rank.CONFIRMED
        return [
            (run, fault)
            for run, fault in alike
            if claim.line in fault.stack
            or (is_led_to and fault.stack[-1] in claim.story and self._passed(run, claim.line))
        ]


def _names_block(claim, leak):
    return not claim.story.isdisjoint(leak.stack)


def _accounts_for(claim, fault):
    """Whether a reader of the warning would find the fault. One defect may show as a use and as a second release."""
    if fault.kind is Kind.LEAK:
        return claim.kind is Kind.LEAK and _names_block(claim, fault)
    alike = claim.kind is fault.kind or {claim.kind, fault.kind} == {Kind.DOUBLE_FREE, Kind.USE_AFTER_FREE}
    return alike and not claim.violations.isdisjoint(fault.stack)
