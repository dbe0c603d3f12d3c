"""Whether a function's callers test its result for null. If most do, one that does not has likely forgotten to."""

from collections import Counter

from ownership.ir.operations import Assign, Branch, Call, FunctionAddress, Operand
from ownership.program.link import Program


class CallStatistics:
    def __init__(self, program: Program) -> None:
        self._tested: Counter[str] = Counter()
        self._untested: Counter[str] = Counter()
        for function in program.functions.values():
            for block in function.blocks:
                results: dict[Operand | None, int] = {}  # the registers that hold each call's result
                callees: list[str] = []
                for step in block.operations:
                    if isinstance(step, Call) and isinstance(step.callee, FunctionAddress) and step.result:
                        results[step.result] = len(callees)
                        callees.append(step.callee.name)
                    elif isinstance(step, Assign) and step.source in results:
                        results[step.result] = results[step.source]
                test = block.terminator
                tested = results.get(test.left) if isinstance(test, Branch) and test.right == 0 else None
                for number, name in enumerate(callees):
                    (self._tested if number == tested else self._untested)[name] += 1

    def of(self, name: str) -> tuple[bool, bool]:
        return self.is_mostly_tested(name), self.is_often_trusted(name)

    def is_mostly_tested(self, name: str) -> bool:
        """Whether some call leaves the result untested, and at least twice as many test it."""
        return self._tested[name] >= 2 * self._untested[name] > 0

    def is_often_trusted(self, name: str) -> bool:
        """Whether several calls leave the result untested, and too few test it to call those mistakes."""
        return self._untested[name] > 1 and not self.is_mostly_tested(name)
