"""What value flow takes as given: the program, and what inference believes of it."""

from collections import defaultdict
from functools import cached_property

from ownership.ir.operations import Call
from ownership.ir.units import Function
from ownership.program.beliefs import Beliefs
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.spec.vocabulary import Signature
from ownership.valueflow.graph import Graph, Node, steps_of


class World:
    def __init__(self, program: Program, calls: CallGraph, beliefs: Beliefs) -> None:
        self.program = program
        self.calls = calls
        self.beliefs = beliefs
        self.graph = Graph(program)

    def signature(self, name: str) -> Signature | None:
        """A function's spec, or else its inferred signature."""
        return self.program.spec(name) or self.beliefs.signatures.get(name)

    def body(self, name: str) -> Function | None:
        """A function's body, unless it has none or a spec stands in for it."""
        return self.program.functions[name] if name in self.calls.callees else None

    def targets(self, caller: Function, call: Call) -> list[str]:
        """The functions that a call may reach. The list is empty if they are not known."""
        return self.calls.targets.of(caller, call.callee, len(call.arguments))

    @cached_property
    def call_sites(self) -> dict[str, list[Node]]:
        """For each function that is called, the calls that may reach it."""
        found = defaultdict(list)
        for function in self.program.functions.values():
            for node, step in steps_of(function):
                for name in self.targets(function, step) if isinstance(step, Call) else ():
                    found[name].append(node)
        return found
