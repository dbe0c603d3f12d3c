"""Whole-program inference, step by step.

1. Infer structure: which pointers lead to containers, and which slots are shared.
2. Analyse every function, callees first, with the ownership of fields left open, to gather evidence.
   If that shows a field to be a reference count or a handle, do it again knowing so.
3. Decide all the fields together.
4. Analyse every function again with the fields fixed. The constraints that its solution drops are its violations.
5. Rank the violations, and group them into warnings.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from msgspec.structs import replace

from ownership.findings.warning import Warning
from ownership.infer import fields
from ownership.infer.diagnostics.blame import warnings_of
from ownership.infer.diagnostics.listing import constraint_lines
from ownership.infer.function import Solved, analyse
from ownership.infer.knowledge import Knowledge, Summary
from ownership.infer.structure.inference import Structure
from ownership.infer.walk.walker import TooComplexError
from ownership.ir.types import plain_name
from ownership.ir.units import Skipped
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.spec.vocabulary import Signature

MOST_VISITS = 5
"""How often a recursive function is analysed before its latest signature is taken as final."""


@dataclass
class Inference:
    warnings: list[Warning] = field(default_factory=list)
    signatures: dict[str, Signature] = field(default_factory=dict)
    owning: list[str] = field(default_factory=list)  # the fields and globals that own
    analysed: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    specified: list[str] = field(default_factory=list)  # have a body, which a spec stands in for
    unknown: list[str] = field(default_factory=list)  # are called, and have neither
    constraints: dict[str, list[str]] = field(default_factory=dict)


def infer(program: Program, progress: Callable[[int, int], None] | None = None, explain: bool = False) -> Inference:
    graph = CallGraph(program)
    knowledge = Knowledge(Structure(program, graph))
    sweep = _Sweep(knowledge, progress or (lambda done, total: None))
    ballots = [fields.votes(solved) for solved in sweep.run()]
    if knowledge.counters or knowledge.handles:
        sweep.passes += 1
        ballots = [fields.votes(solved) for solved in sweep.run()]
    knowledge.decided, knowledge.contested = fields.decide(ballots)

    inference = Inference(unknown=sorted({plain_name(name) for name in graph.unknown}))
    for solved in sweep.run():
        function = solved.frame.function
        if not function.system:
            inference.analysed += 1
            inference.warnings += warnings_of(solved)
            inference.signatures[function.name] = solved.summary.signature
            if explain:
                inference.constraints[function.name] = constraint_lines(solved)
    inference.skipped = [skipped for skipped in sweep.skipped.values() if not program.functions[skipped.name].system]
    inference.specified = [name for name, body in program.functions.items() if not body.system and program.spec(name)]
    slots = knowledge.structure.shapes.named
    inference.owning = sorted(name[1:] for name, slot in slots.items() if knowledge.decided.get(slot.find().variable))
    return inference


class _Sweep:
    """One pass over the program, bottom-up."""

    def __init__(self, knowledge: Knowledge, progress: Callable[[int, int], None]) -> None:
        self._knowledge = knowledge
        self._graph = knowledge.structure.graph
        self._progress = progress
        self._done = 0
        self.passes = 2
        self.skipped: dict[str, Skipped] = {}

    def run(self) -> Iterator[Solved]:
        self._knowledge.summaries.clear()
        self.skipped.clear()
        for group in self._graph.groups:
            yield from self._fixpoint(group)
            self._done += len(group)
            self._progress(self._done, self.passes * len(self._graph.callees))

    def _fixpoint(self, group: list[str]) -> list[Solved]:
        """Functions that call each other start out as never returning, and are revisited until nothing changes."""
        knowledge, callees = self._knowledge, self._graph.callees
        for name in group:
            knowledge.summaries[name] = Summary(replace(knowledge.structure.functions[name].signature, outcomes=()))
        callers = {name: [caller for caller in group if name in callees[caller]] for name in group}
        results: dict[str, Solved] = {}
        visits = dict.fromkeys(group, 0)
        stale = set(group)
        while pending := [name for name in group if name in stale and visits[name] < MOST_VISITS]:
            for name in pending:
                stale.discard(name)
                before = knowledge.summaries.get(name)
                results.pop(name, None)
                if solved := self._analyse(name):
                    results[name], knowledge.summaries[name] = solved, solved.summary
                    visits[name] += bool(solved.summary.signature.outcomes)
                else:
                    knowledge.summaries.pop(name, None)
                    visits[name] = MOST_VISITS
                if knowledge.summaries.get(name) != before:
                    stale.update(callers[name])
        return [results[name] for name in group if name in results]

    def _analyse(self, name: str) -> Solved | None:
        """A function that cannot be handled is listed, and is unknown to its callers."""
        own = self._knowledge.structure.functions[name]
        try:
            return analyse(self._knowledge, own)
        except TooComplexError as error:
            reason = str(error)
        except Exception as error:
            if os.environ.get("OWNERSHIP_DEBUG"):
                raise
            reason = f"internal error: {type(error).__name__}: {error}"
        self.skipped[name] = Skipped(name, own.function.at, reason)
        return None
